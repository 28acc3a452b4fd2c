// Draws each figure from the JSON beside it, and offers its numbers as CSV.
const axis = { gridcolor: "#e4e8eb", zerolinecolor: "#c3cbd1", automargin: true };
const simulated = document.querySelector(".simulated[data-all]") ? "-simulated" : "";

// Labels come escaped, since plotly.js reads markup in them.
const plain = (label) =>
  (label ?? "").replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");

function cell(value) {
  if (typeof value !== "string") return value ?? "";
  const guard = /^\s*[=+\-@]|^[\t\r]/.test(value) ? "'" : ""; // or a spreadsheet sees a formula
  return `"${guard}${value.replaceAll('"', '""')}"`;
}

function download({ data, layout }) {
  const rows = [["curve", "label", plain(layout.xaxis.title?.text), plain(layout.yaxis.title?.text)]];
  data.forEach(({ name, x, y, z }, number) => {
    if (!z) return x.forEach((at, i) => rows.push([number + 1, plain(name), at, y[i]]));
    rows[0][4] = plain(name); // a heat map has a value for each x and y
    x.forEach((at, i) => y.forEach((level, j) => rows.push([number + 1, "", plain(at), level, z[j][i]])));
  });
  const text = rows.map((row) => row.map(cell).join(",") + "\r\n").join("");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  link.download = `figure${simulated}.csv`;
  link.click();
}

for (const element of document.querySelectorAll(".plot")) {
  const read = () => JSON.parse(element.parentElement.querySelector("script").textContent);
  const { data, layout } = read();
  Plotly.newPlot(
    element,
    data,
    {
      ...layout,
      xaxis: { ...axis, ...layout.xaxis },
      yaxis: { ...axis, ...layout.yaxis },
      font: { family: "system-ui, sans-serif", size: 12, color: "#1d2830" },
      margin: { l: 55, r: 10, t: 24, b: 40 },
      legend: { orientation: "h", x: 0, yref: "container", y: 0, yanchor: "bottom" },
    },
    {
      responsive: true,
      displaylogo: false,
      displayModeBar: true,
      modeBarButtons: [["zoomIn2d", "zoomOut2d", "pan2d", "resetScale2d", "toImage"]],
    },
  );
  element.parentElement.querySelector(".numbers").addEventListener("click", () => download(read()));
}
