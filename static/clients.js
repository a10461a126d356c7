// Type-ahead on any client field. Choosing fires `picked` on the field, with the option's data.
"use strict";

const list = Object.assign(document.createElement("ul"), { id: "client-options", role: "listbox", hidden: true });
let owner; // the field under which the list is open
let pending = Promise.resolve(); // the latest search

function highlight(option) {
  [...list.children].forEach((each) => each.setAttribute("aria-selected", each === option));
  if (option) owner.setAttribute("aria-activedescendant", option.id);
}

function closeList() {
  list.hidden = true;
  owner?.setAttribute("aria-expanded", "false");
  owner?.removeAttribute("aria-activedescendant");
}

async function search(input) {
  const text = input.value;
  if (!text.trim()) return closeList();
  const response = await fetch(`${input.dataset.options}?${new URLSearchParams({ q: text })}`, { redirect: "error" });
  const options = await response.text();
  if (!response.ok || input.value !== text || document.activeElement !== input) return;
  owner = input;
  input.after(list);
  list.innerHTML = options;
  [...list.children].forEach((option, index) => (option.id = `client-option-${index}`));
  list.hidden = false;
  input.setAttribute("aria-expanded", "true");
  input.setAttribute("aria-controls", list.id);
  highlight(list.querySelector("[role=option]"));
}

function pick(option) {
  owner.value = option.dataset.label;
  closeList();
  if (owner.dispatchEvent(new CustomEvent("picked", { bubbles: true, cancelable: true, detail: option.dataset }))) leave(owner);
}

function leave(input) {
  const fields = [...input.form.elements].filter((each) => each.type !== "hidden" && !each.disabled);
  fields[fields.indexOf(input) + 1]?.focus();
}

document.addEventListener("input", (event) => {
  // The account was the previous holder's.
  const account = event.target.closest(".fraction")?.querySelector("[name$=depository_account]");
  if (account && event.target.matches("[name$=client], [name$=own]")) account.value = "";
  if (!event.target.dataset.options) return;
  closeList(); // what it offers is for the text that was there before
  pending = search(event.target);
});
document.addEventListener("focusout", closeList);
list.addEventListener("mousedown", (event) => {
  event.preventDefault();
  const option = event.target.closest("[role=option]");
  if (option) pick(option);
});

document.addEventListener("keydown", async (event) => {
  const input = event.target;
  if (!input.dataset?.options) return;
  const current = () => (list.hidden ? null : list.querySelector("[role=option][aria-selected=true]"));
  const tab = event.key === "Tab" && !event.shiftKey && input.value;
  if ((event.key === "Enter" || tab) && !input.value.includes("·")) {
    // Enter chooses a client and never saves, even when it outruns the search.
    event.preventDefault();
    await pending;
    if (current()) pick(current());
    else if (tab) leave(input);
  } else if (["ArrowDown", "ArrowUp"].includes(event.key) && current()) {
    event.preventDefault();
    highlight(current()[event.key === "ArrowDown" ? "nextElementSibling" : "previousElementSibling"] ?? current());
  } else if (event.key === "Escape") closeList();
});
