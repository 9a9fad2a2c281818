// Building elements. Text only ever goes in as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-")) node.setAttribute(name, value);
    else node[name] = value;
  }
  node.append(...children.filter(Boolean));
  return node;
}

export const option = (value, label = value, title = "") =>
  element("option", { value, title }, label);

export function showFill(slider) {
  slider.style.setProperty(
    "--fill",
    `${(100 * (slider.value - slider.min)) / (slider.max - slider.min)}%`,
  );
}
