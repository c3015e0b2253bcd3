// The two ways of editing a profile, as tabs.

import { h } from "../../lib/dom.js";
import { t } from "../../lib/language.js";

/**
 * @param {[string, HTMLElement][]} panels
 * @param {number} first
 * @param {(chosen: number) => void} onChoose
 */
export function tabs(panels, first, onChoose) {
  /** @param {number} chosen */
  const choose = (chosen) => {
    panels.forEach(([, panel], index) => {
      panel.hidden = index !== chosen;
      buttons[index].ariaSelected = String(index === chosen);
      buttons[index].tabIndex = index === chosen ? 0 : -1;
    });
    onChoose(chosen);
  };
  const buttons = panels.map(([label, panel], index) => {
    Object.assign(panel, { id: `panel-${index}`, role: "tabpanel", ariaLabel: label });
    /** @param {KeyboardEvent} event */
    const keydown = ({ key }) => {
      if (key !== "ArrowLeft" && key !== "ArrowRight") return;
      choose(1 - index);
      buttons[1 - index].focus();
    };
    return h(
      "button",
      { type: "button", role: "tab", "aria-controls": panel.id, click: () => choose(index), keydown },
      label,
    );
  });
  choose(first);
  return h("div", { class: "tabs", role: "tablist", "aria-label": t("Way of editing") }, buttons);
}
