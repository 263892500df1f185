// Makes the server's schematic answer to the pointer and the keyboard.
import { drawn, h } from "./dom.js";

const STEPS = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };

// A drawing calls its site "site", whatever its name.
export const pathOf = ({ party, grid, component }) => [party, grid === undefined ? "components" : "grids", grid ?? component];

// The whole drawing is one Tab stop, and the arrows move within it.
export function clickable(markup, chosen, onchoose) {
  const drawing = drawn("div.schematic", markup);
  const [svg, parts] = [drawing.querySelector("svg"), [...drawing.querySelectorAll("[data-party]")]];
  if (!svg) return drawing;
  svg.setAttribute("role", "group");
  drawing.style.setProperty("--own-width", `${svg.viewBox.baseVal.width}px`);
  drawing.style.setProperty("--own-height", `${svg.viewBox.baseVal.height}px`);
  const isChosen = (part) => JSON.stringify(pathOf(part.dataset)) === JSON.stringify(chosen);
  const stopAt = (stop) => parts.forEach((part) => (part.tabIndex = part === stop ? 0 : -1));
  parts.forEach((part, n) => {
    const path = pathOf(part.dataset);
    part.classList.toggle("chosen", isChosen(part));
    part.setAttribute("role", "button");
    part.setAttribute("aria-label", `${path[0]}: ${path[1].slice(0, -1)} ${path[2]}`);
    part.onclick = () => onchoose(path);
    part.addEventListener("keydown", (event) => {
      const next = parts[{ Home: 0, End: parts.length - 1 }[event.key] ?? n + STEPS[event.key]];
      if (next) {
        stopAt(next);
        next.focus();
      } else if (["Enter", " "].includes(event.key)) onchoose(path);
      else return;
      event.preventDefault();
    });
  });
  stopAt(parts.find(isChosen) ?? parts[0]);
  return drawing;
}

// With pointer events, since parts of a drawing cannot be dragged in any other way.
export function draggable(element, label, dropped) {
  element.onpointerdown = (down) => {
    const [ghost, drawing] = [h("div.ghost", null, label), document.querySelector(".schematic")];
    const done = new AbortController();
    const during = { signal: done.signal };
    const end = () => {
      done.abort();
      ghost.remove();
      drawing.classList.remove("dragging");
    };
    const follow = (move) => {
      if (Math.hypot(move.x - down.x, move.y - down.y) > 6) document.body.append(ghost);
      drawing.classList.toggle("dragging", ghost.isConnected);
      Object.assign(ghost.style, { left: `${move.x + 8}px`, top: `${move.y + 8}px` });
    };
    const drop = (up) => {
      const target = ghost.isConnected && document.elementFromPoint(up.x, up.y);
      const { left, width } = drawing.querySelector("svg").getBoundingClientRect();
      end();
      const party = up.x > left + width / 2 ? "utility" : "site";
      if (target && drawing.contains(target)) dropped({ party, ...target.closest("[data-grid]")?.dataset });
    };
    addEventListener("pointermove", follow, during);
    addEventListener("pointercancel", end, during);
    addEventListener("pointerup", drop, during);
  };
  return element;
}
