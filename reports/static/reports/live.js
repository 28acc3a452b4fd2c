// While the server marks #live as busy, fetch that part of the page again.
let nextRefresh;

async function refresh() {
  clearTimeout(nextRefresh);
  const response = await fetch(location.href).catch(() => null);
  if (response?.ok) {
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const [shown, fresh] = [document, page].map((one) => one.getElementById("live"));
    if (!fresh || fresh.dataset.stage !== shown.dataset.stage) return location.reload();
    if (!fresh.isEqualNode(shown)) replaceKeepingFocus(shown, fresh);
  }
  planRefresh();
}

function replaceKeepingFocus(shown, fresh) {
  const address = shown.contains(document.activeElement) && document.activeElement.href;
  shown.replaceWith(fresh);
  [...fresh.querySelectorAll("a")].find((link) => link.href === address)?.focus();
}

function planRefresh() {
  clearTimeout(nextRefresh);
  const busy = document.querySelector("#live[data-busy]");
  if (busy) nextRefresh = setTimeout(refresh, busy.dataset.pause ?? 1200);
}

planRefresh();
