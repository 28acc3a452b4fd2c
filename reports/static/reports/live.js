// While the server marks #live as busy, fetch that part of the page again.
async function refresh() {
  const shown = document.querySelector("#live[data-busy]");
  if (!shown) return;
  const response = await fetch(location.href).catch(() => null);
  if (response?.ok) {
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const fresh = page.getElementById("live");
    if (!fresh || fresh.dataset.stage !== shown.dataset.stage) return location.reload();
    if (!fresh.isEqualNode(shown)) shown.replaceWith(fresh);
  }
  setTimeout(refresh, 1500);
}
setTimeout(refresh, 700);
