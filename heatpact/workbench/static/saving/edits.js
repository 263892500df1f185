// An edit is a case's whole `text`, or a list of `changes` to it.

const isContainer = (value) => value !== null && typeof value === "object";
const givenBy = (change) => change.typed ?? change.value;
const isRemoval = (change) => Object.keys(change).every((key) => key === "path" || change[key] === undefined);

// Whether other entries may have new paths afterwards, so that forms that were drawn before it cannot be trusted.
export function movesPaths(edit) {
  const keepsPaths = (change) => givenBy(change) !== undefined || (isRemoval(change) && typeof change.path.at(-1) === "string");
  return !edit.changes?.every(keepsPaths);
}

export const isOfOneField = (edit) => edit.changes?.length === 1 && !movesPaths(edit) && !isContainer(givenBy(edit.changes[0]));

// Typing into a field again takes the place of what was refused there. Anything larger stays until the user decides.
export function mends(later, refused) {
  return isOfOneField(refused) && JSON.stringify(later.changes?.[0]?.path) === JSON.stringify(refused.changes[0].path);
}

// Once a list has changed, an entry's number may be that of another.
export const hasLostItsPlace = (edit) => Boolean(edit.isAdrift && edit.changes?.some((change) => change.path?.some(Number.isInteger)));

export function inWords(edit) {
  if (edit.isUndo) return "Undo";
  const one = (change) => {
    const [place, given] = [change.path?.join(".") ?? "The case", givenBy(change)];
    if (given !== undefined) return `${place}: ${isContainer(given) ? JSON.stringify(given) : given}`;
    if (change.name !== undefined) return `${place}, named ${change.name}`;
    return `${place}, ${isRemoval(change) ? "removed" : "changed"}`;
  };
  return edit.changes?.map(one).join("; ") ?? "Your text";
}

// The content as the user has left it in the forms. Typed values stay text, since only the server reads them.
export function withEdits(content, edits) {
  const changes = edits.filter((edit) => !movesPaths(edit)).flatMap((edit) => edit.changes);
  if (!content || !changes.length) return content;
  const edited = structuredClone(content);
  for (const change of changes) {
    let owner = edited;
    for (const key of change.path.slice(0, -1)) {
      if (!Object.hasOwn(owner, key) || !isContainer(owner[key])) put(owner, key, {});
      owner = owner[key];
    }
    if (givenBy(change) === undefined) delete owner[change.path.at(-1)];
    else put(owner, change.path.at(-1), structuredClone(givenBy(change)));
  }
  return edited;
}

// Unlike an assignment, it also takes a name such as __proto__.
const put = (owner, key, value) => Object.defineProperty(owner, key, { value, enumerable: true, writable: true, configurable: true });
