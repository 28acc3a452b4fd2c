// Draws each .plot from the page's JSON.
const figures = JSON.parse(document.getElementById("figures").textContent);
const axis = { gridcolor: "#e4e8eb", zerolinecolor: "#c3cbd1", automargin: true };

for (const element of document.querySelectorAll(".plot")) {
  const { data, layout } = figures[element.dataset.figure];
  Plotly.newPlot(
    element,
    data,
    {
      xaxis: { ...axis, ...layout.xaxis },
      yaxis: { ...axis, ...layout.yaxis },
      font: { family: "system-ui, sans-serif", size: 12, color: "#1d2830" },
      margin: { l: 55, r: 10, t: 10, b: 40 },
      legend: { orientation: "h", x: 0, yref: "container", y: 0, yanchor: "bottom" },
    },
    { responsive: true, displaylogo: false, modeBarButtons: [["toImage", "resetScale2d"]] },
  );
}
