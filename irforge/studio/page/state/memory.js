// What outlasts a reload. The address changes at each start, so older starts are cleared away.

const prefix = `irforge${location.pathname}`;

for (const key of Object.keys(localStorage)) {
  if (key.startsWith("irforge/") && !key.startsWith(prefix)) localStorage.removeItem(key);
}

export const recall = (name) => JSON.parse(localStorage.getItem(prefix + name));

export function remember(name, value) {
  try {
    localStorage.setItem(prefix + name, JSON.stringify(value));
  } catch {
    // Storage is full. The work is still on the page.
  }
}
