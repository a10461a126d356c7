// What every page has: shortcuts, row selection, and care over what the user is in the middle of.
"use strict";

const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const rowBoxes = () => all("[data-rows] tbody input[type=checkbox]");

function showSelection() {
  const count = rowBoxes().filter((box) => box.checked).length;
  all("[data-needs-selection]").forEach((button) => (button.disabled = !count));
  all("[data-selected]").forEach((output) => (output.value = count ? `${count} / ${rowBoxes().length}` : ""));
}

// Where j and k go: the menu's entries while the focus is in it, and otherwise the page's rows.
const ROWS = "main tbody tr, .todos li";
const CONTROL = "input:not([type=hidden]), a, button:enabled, summary";
const seen = (element) => element?.checkVisibility?.() ?? Boolean(element);

function move(step) {
  const here = document.activeElement;
  const stops = here.closest(".menu") ? all(".menu :is(a, summary)") : all(ROWS).map((row) => row.querySelector(CONTROL));
  const shown = stops.filter(seen);
  shown[shown.findIndex((stop) => (stop.closest(ROWS) ?? stop).contains(here)) + step]?.focus();
}

const JUMPS = { g: [".menu [aria-current]", ".menu a"], a: ["#actions :is(a, button, summary)", "main form :is(input, select, textarea, button)"] };

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.matches("textarea, select, input:not([type=checkbox])")) {
    // Escape leaves a field, so that the letters are shortcuts again. An open list of clients takes it first.
    if (event.key === "Escape" && event.target.ariaExpanded !== "true") event.target.blur();
    return;
  }
  const row = event.target.closest(ROWS);
  const arrows = row || event.target.closest(".menu");
  const shortcut = all("[data-key]").find((element) => element.dataset.key === event.key);
  if (event.key === "j" || (arrows && event.key === "ArrowDown")) move(1);
  else if (event.key === "k" || (arrows && event.key === "ArrowUp")) move(-1);
  else if (JUMPS[event.key]) JUMPS[event.key].flatMap((selector) => all(selector)).find(seen)?.focus();
  else if (row && event.key === "x") row.querySelector("input[type=checkbox]")?.click();
  else if (row?.closest("[data-rows]") && event.key === "Enter" && event.target.matches("input")) {
    (row.querySelector("[data-open]") ?? row.querySelector("a")).click();
  } else if (shortcut) shortcut.matches("input") ? shortcut.focus() : shortcut.click();
  else return;
  event.preventDefault();
});

let lastBox;
document.addEventListener("click", (event) => {
  const boxes = rowBoxes();
  const box = event.target;
  if (box.matches("[data-select-all]")) boxes.forEach((each) => (each.checked = box.checked));
  if (boxes.includes(box)) {
    if (event.shiftKey && boxes.includes(lastBox)) {
      const [from, to] = [boxes.indexOf(lastBox), boxes.indexOf(box)].sort((a, b) => a - b);
      boxes.slice(from, to + 1).forEach((each) => (each.checked = box.checked));
    }
    lastBox = box;
  }
  if (box.matches("[data-open]")) box.search = new URLSearchParams({ back: location.pathname + location.search });
  showSelection();
});

document.addEventListener("change", (event) => {
  const form = event.target.closest("[data-submit-on-change]");
  // A date changes with every digit typed, so it waits for Enter unless it was picked.
  if (form && (event.target.matches("select") || (event.target.type === "date" && !typing))) form.requestSubmit();
});
let typing = false;
document.addEventListener("keydown", () => (typing = true));
document.addEventListener("pointerdown", () => (typing = false));

// A part that refreshes itself waits while the user works in it, and keeps its scroll position.
let scrolled = [];
document.addEventListener("htmx:beforeSwap", (event) => {
  const live = event.detail.target;
  if (live.id !== "live") return;
  const focused = document.activeElement.matches("#live :is(a, input, button), #actions *");
  if (focused || live.querySelector(":checked")) event.preventDefault();
  scrolled = all(".scroll", live).map((each) => [each.scrollLeft, each.scrollTop]);
});
document.addEventListener("htmx:afterSwap", (event) => {
  if (event.target.id === "live") all("#live .scroll").forEach((each, index) => each.scrollTo(...(scrolled[index] ?? [0, 0])));
  showSelection();
});

showSelection();
// On a phone the menu is a strip, which starts at the page's own entry.
all(".menu [aria-current]").forEach((entry) => (entry.closest(".menu").scrollLeft = entry.offsetLeft - 120));
(
  document.querySelector("[data-focus] [aria-invalid=true]") ??
  document.querySelector("[data-focus] button[name=confirm]") ??
  document.querySelector("[data-focus] :is(input, select, textarea):not([type=hidden], :disabled)")
)?.focus({ preventScroll: Boolean(document.querySelector(".notice")) });
