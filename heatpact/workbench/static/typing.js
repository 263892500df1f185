// Pages are drawn anew after each save, while the user is already in the next field. This hides that from them.

const FOCUSABLE = "input, select, textarea, button, summary, a";
let isRedrawing = false;

// `keep` gets the text once the field is left, or Enter is pressed.
export function committing(input, keep) {
  const commit = () => {
    if (isRedrawing || !input.dataset.typed) return;
    delete input.dataset.typed;
    keep(input.value);
  };
  input.oninput = () => (input.dataset.typed = "yes");
  input.onchange = input.onblur = commit;
  if (input.matches("input")) input.addEventListener("keydown", (event) => event.key === "Enter" && commit());
  return input;
}

function nameOf(element) {
  const row = element.closest(".field");
  const place = row?.dataset.field ?? row?.firstChild.textContent ?? element.closest("[data-entry]")?.dataset.entry;
  const label = element.ariaLabel ?? (element.matches("button, a") ? element.textContent : element.type);
  return element.dataset.key ?? JSON.stringify([place, element.tagName, label]);
}

const namesakes = (name) => [...document.querySelectorAll(FOCUSABLE)].filter((element) => nameOf(element) === name);

// The focus, the selection and what is being typed outlast `replace`.
export function keepingPlace(replace) {
  const active = document.activeElement;
  const name = active.matches(FOCUSABLE) && nameOf(active);
  const rank = name && namesakes(name).indexOf(active);
  const { value, selectionStart, selectionEnd, selectionDirection, scrollTop } = active;
  isRedrawing = true;
  try {
    replace();
  } finally {
    isRedrawing = false;
  }
  const again = name && !active.isConnected && namesakes(name)[rank];
  if (!again) return;
  again.focus({ preventScroll: true });
  if (active.dataset.typed) Object.assign(again, { value }).dataset.typed = "yes";
  if (selectionStart == null) return;
  if (again.value === value) again.setSelectionRange(selectionStart, selectionEnd, selectionDirection);
  else if (selectionEnd - selectionStart === value.length) again.select();
  again.scrollTop = scrollTop;
}
