// Pages are drawn anew after each save, while the user is already in the next field. This hides that from them.

const FOCUSABLE = "input, select, textarea, button, summary, a, [tabindex]";
const commits = new WeakMap();
let isRedrawing = false;

export const isTyping = () => document.querySelector("[data-typed]") !== null;

export function commitTyping() {
  for (const input of document.querySelectorAll("[data-typed]")) commits.get(input)?.();
}

// `keep` gets the text once the field or its page is left, or Enter is pressed.
export function committing(input, keep) {
  const commit = () => {
    if (isRedrawing || !input.dataset.typed) return;
    delete input.dataset.typed;
    keep(input.value);
    dispatchEvent(new Event("typing"));
  };
  commits.set(input, commit);
  input.oninput = () => {
    input.dataset.typed = "yes";
    dispatchEvent(new Event("typing"));
  };
  input.onchange = input.onblur = commit;
  if (input.matches("input")) input.addEventListener("keydown", (event) => event.key === "Enter" && commit());
  return input;
}

function nameOf(element) {
  const row = element.closest(".field");
  const place = row?.dataset.field ?? row?.firstChild.textContent ?? element.closest("[data-entry]")?.dataset.entry;
  const label = element.ariaLabel ?? (element.matches("input, select, textarea") ? element.type : element.textContent);
  return element.dataset.key ?? JSON.stringify([place, element.tagName, label]);
}

const focusable = () => [...document.querySelectorAll(FOCUSABLE)];
const namesakes = (name) => focusable().filter((element) => nameOf(element) === name);

// The focus, the selection and what is being typed outlast `replace`.
export function keepingPlace(replace, active = document.activeElement) {
  if (!active?.matches(FOCUSABLE)) return replace();
  const name = nameOf(active);
  const [rank, position] = [namesakes(name).indexOf(active), focusable().indexOf(active)];
  const { value, selectionStart, selectionEnd, selectionDirection, scrollTop } = active;
  isRedrawing = true;
  try {
    replace();
  } finally {
    isRedrawing = false;
  }
  if (active.isConnected) return active.focus({ preventScroll: true });
  const again = namesakes(name)[rank];
  if (!again) {
    commits.get(active)?.();
    return focusNear(position);
  }
  again.focus({ preventScroll: true });
  if (active.dataset.typed) Object.assign(again, { value }).dataset.typed = "yes";
  if (selectionStart == null) return;
  if (again.value === value) again.setSelectionRange(selectionStart, selectionEnd, selectionDirection);
  else if (selectionEnd - selectionStart === value.length) again.select();
  again.scrollTop = scrollTop;
}

// What had the focus is gone, as after Remove. Tab goes on from there, and a further Enter or letter sets nothing off.
function focusNear(position) {
  const around = focusable().slice(0, position).findLast((element) => element.checkVisibility())?.parentElement;
  if (!around?.closest("main")) return;
  around.tabIndex = -1;
  around.focus({ preventScroll: true });
}
