// Forms for any part of a case, from the description of the parameter models. This is what the pages use of them.
export { addEntry, entry, isFree, oneOf, pickedFrom, renamer } from "./form/entries.js";
export { fieldRow, modelForm, remover } from "./form/rows.js";
