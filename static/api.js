// Without validatorUrl: null, the page would send the schema to an outside validator.
const reference = document.getElementById("reference");
SwaggerUIBundle({ domNode: reference, url: reference.dataset.schema, validatorUrl: null, docExpansion: "none", filter: true });
