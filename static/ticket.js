// The order ticket names its figure by the security chosen: a price, a yield or a repo's rate.
"use strict";

document.querySelector(".ticket")?.addEventListener("input", (event) => {
  const { mnemonic, kind, quote } = event.currentTarget.elements;
  const securities = mnemonic.list;
  const chosen = [...securities.options].find((option) => option.value === mnemonic.value.trim().toUpperCase());
  const label = kind.value === "repo" ? securities.dataset.repo : chosen?.dataset.quote;
  quote.labels[0].textContent = label ?? securities.dataset.either;
});
