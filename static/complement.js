// The complementation form: what follows from picking a client, and fractions that can be added and removed.
"use strict";

const form = document.getElementById("complement");
const fieldOf = (row, name) => row.querySelector(`[name$="${name}"]`);
const changed = () => form.dispatchEvent(new Event("input"));

form.addEventListener("picked", (event) => {
  event.preventDefault();
  const [row, client] = [event.target.closest(".fraction"), event.detail];
  const commission = fieldOf(row, "commission_percent");
  // Several trades may be at different depositories, so there the server picks each one's account.
  const { depository } = form.dataset;
  fieldOf(row, "depository_account").value = depository ? (depository === "DCV" && client.dcvAccount) || client.account : "";
  if (!row.querySelector("[name*=net_]")?.value) commission.value ||= client.commission;
  const next = form.querySelectorAll(".fraction").length > 1 ? fieldOf(row, "quantity") : commission;
  next.focus();
  next.select();
  changed();
});

form.addEventListener("input", (event) => {
  // The commission is stated in one way, so typing one clears the other.
  if (event.target.matches("[name*=commission], [name*=net_]")) {
    const ways = event.target.closest(".fraction").querySelectorAll("[name*=commission], [name*=net_]");
    ways.forEach((field) => field !== event.target && (field.value = ""));
  }
  if (event.target.name?.endsWith("own")) showOwnAccount(event.target.closest(".fraction"));
});

form.addEventListener("keydown", (event) => {
  if (event.altKey && (event.key === "+" || event.key === "=")) {
    event.preventDefault();
    addFraction();
  }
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
