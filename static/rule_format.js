// A rule's form shows the format of the rule that is chosen, and no other.
"use strict";

document.addEventListener("change", (event) => {
  if (event.target.id !== "id_key") return;
  document.querySelector("#id_value_helptext div").textContent = event.target.selectedOptions[0].dataset.format;
});
