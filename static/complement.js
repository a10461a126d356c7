// The complementation form: type-ahead on clients, and fractions that can be added and removed.
"use strict";

const form = document.getElementById("complement");
const fieldOf = (row, name) => row.querySelector(`[name$="${name}"]`);
const changed = () => form.dispatchEvent(new Event("input"));

const list = Object.assign(document.createElement("ul"), { id: "client-options", role: "listbox", hidden: true });
let owner; // the field under which the list is open
let pending = Promise.resolve(); // the latest search

function highlight(option) {
  [...list.children].forEach((each) => each.setAttribute("aria-selected", each === option));
  if (option) owner.setAttribute("aria-activedescendant", option.id);
}

function close() {
  list.hidden = true;
  owner?.setAttribute("aria-expanded", "false");
  owner?.removeAttribute("aria-activedescendant");
}

async function search(input) {
  const text = input.value;
  if (!text.trim()) return close();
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
  const row = owner.closest(".fraction");
  const commission = fieldOf(row, "commission_percent");
  owner.value = option.dataset.label;
  // Several trades may be at different depositories, so there the server picks each one's account.
  const { depository } = form.dataset;
  fieldOf(row, "depository_account").value = depository ? (depository === "DCV" && option.dataset.dcvAccount) || option.dataset.account : "";
  if (!row.querySelector("[name*=net_]")?.value) commission.value ||= option.dataset.commission;
  close();
  const next = form.querySelectorAll(".fraction").length > 1 ? fieldOf(row, "quantity") : commission;
  next.focus();
  next.select();
  changed();
}

form.addEventListener("input", (event) => {
  if (event.target.dataset.options) {
    close(); // what it offers is for the text that was there before
    pending = search(event.target);
  }
  // The account was the previous holder's.
  if (event.target.matches("[name$=client], [name$=own]")) fieldOf(event.target.closest(".fraction"), "depository_account").value = "";
  // The commission is stated in one way, so typing one clears the other.
  if (event.target.matches("[name*=commission], [name*=net_]")) {
    const ways = event.target.closest(".fraction").querySelectorAll("[name*=commission], [name*=net_]");
    ways.forEach((field) => field !== event.target && (field.value = ""));
  }
  if (event.target.name?.endsWith("own")) showOwnAccount(event.target.closest(".fraction"));
});
form.addEventListener("focusout", close);
list.addEventListener("mousedown", (event) => {
  event.preventDefault();
  const option = event.target.closest("[role=option]");
  if (option) pick(option);
});

form.addEventListener("keydown", async (event) => {
  if (event.altKey && (event.key === "+" || event.key === "=")) {
    event.preventDefault();
    return addFraction();
  }
  if (!event.target.dataset.options) return;
  const current = () => (list.hidden ? null : list.querySelector("[role=option][aria-selected=true]"));
  if (event.key === "Enter" && !event.target.value.includes("·")) {
    // Enter chooses a client and never saves, even when it outruns the search.
    event.preventDefault();
    await pending;
    if (current()) pick(current());
  } else if (event.key === "Tab" && !event.shiftKey && event.target.value && !event.target.value.includes("·")) {
    event.preventDefault();
    await pending;
    if (current()) pick(current());
    else fieldOf(event.target.closest(".fraction"), "own").focus();
  } else if (["ArrowDown", "ArrowUp"].includes(event.key) && current()) {
    event.preventDefault();
    highlight(current()[event.key === "ArrowDown" ? "nextElementSibling" : "previousElementSibling"] ?? current());
  } else if (event.key === "Escape") close();
});

function showOwnAccount(row) {
  const own = fieldOf(row, "own").checked;
  row.querySelectorAll("[name$=client], [name*=commission], [name*=net_]").forEach((field) => (field.disabled = own));
}

// The new fraction starts with what is left. This is only a suggestion: the server does the real sum.
function addFraction() {
  if (!document.getElementById("add-fraction")) return;
  const total = fieldOf(form, "TOTAL_FORMS");
  const rows = document.getElementById("fractions");
  const spanish = document.documentElement.lang.startsWith("es");
  const read = (text) => Number(spanish ? text.replaceAll(".", "").replace(",", ".") : text.replaceAll(",", ""));
  const used = [...rows.querySelectorAll("[name$=quantity]")].reduce((sum, field) => sum + read(field.value), 0);
  const left = Number(form.dataset.quantity) - used;
  rows.insertAdjacentHTML("beforeend", document.getElementById("new-fraction").innerHTML.replaceAll("__prefix__", total.value++));
  if (left > 0) fieldOf(rows.lastElementChild, "quantity").value = left.toLocaleString(spanish ? "es-CO" : "en");
  fieldOf(rows.lastElementChild, "client").focus();
}

form.addEventListener("click", (event) => {
  if (event.target.id === "add-fraction") addFraction();
  if (event.target.matches("[data-remove]")) {
    event.target.closest(".fraction").remove();
    changed();
  }
});
form.querySelectorAll(".fraction").forEach(showOwnAccount);
