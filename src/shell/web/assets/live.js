// Runs in the browser: fetches the page again every second, and swaps in what has changed.
const state = document.getElementById("state");
let shown = "";

async function refresh() {
  const response = await fetch(location.href);
  const text = await response.text();
  // Swapping would drop what the reader has selected.
  if (!response.ok || text === shown || !getSelection().isCollapsed) return;
  shown = text;
  const fresh = new DOMParser().parseFromString(text, "text/html");
  const offsets = [...document.querySelectorAll(".wide")].map((part) => part.scrollLeft);
  document.querySelector("main").replaceWith(fresh.querySelector("main"));
  document.querySelectorAll(".wide").forEach((part, index) => (part.scrollLeft = offsets[index] ?? 0));
  state.textContent = fresh.getElementById("state").textContent;
}

async function keepFresh() {
  if (!document.hidden) await refresh().catch(() => ([state.textContent, shown] = ["The shell has ended.", ""]));
  setTimeout(keepFresh, 1000);
}

setTimeout(keepFresh, 1000);
