// The PDF of a report. Every string comes from report.json, and is shown as it is.
#let report = json("report.json")
#let deep = rgb("#16384f")
#let soft = rgb("#55626c")

#set document(title: report.title + ", " + report.period)
#set text(font: "DejaVu Sans", size: 8.5pt, fill: rgb("#1d2830"), lang: "en")
#set par(leading: 0.6em, spacing: 1em)
#set page(paper: "a4", margin: 1.85cm, footer: context text(size: 7.5pt, fill: soft)[
  sondeval · #report.period #if report.simulated [· simulated data]
  #h(1fr) #counter(page).display("1 of 1", both: true)
])
#show regex("\\d (%|K|km|hPa)"): it => it.text.replace(" ", "\u{a0}")
#show heading: set text(size: 11pt, fill: deep)
#show heading: set block(above: 1.4em, below: 0.8em)

#text(size: 17pt, weight: "bold", fill: deep, report.title)

#block(below: 1.5em, text(fill: soft, report.period))

#grid(
  columns: (auto, 1fr), column-gutter: 1em, row-gutter: 0.8em,
  ..report.facts.map(((name, words)) => (strong(name), words)).flatten(),
)

= Findings
#if report.simulated { strong(report.findings.first()) }
#list(spacing: 0.9em, ..report.findings.slice(if report.simulated { 1 } else { 0 }))

#let caption(one) = text(size: 7.5pt)[#strong(one.label + ".") #one.caption]

#let numbers(one) = {
  let (first, ..rows) = one.rows
  set text(size: 7.5pt)
  block(sticky: true, caption(one))
  table(
    columns: first.enumerate().map(((at, cell)) => {
      if at == 0 and rows.all(row => row.all(cell => cell.text.len() < 60)) { 1fr } else { auto }
    }),
    align: first.map(cell => if cell.number { right } else { left }),
    inset: (x: 4pt, y: 3.5pt),
    stroke: (x: none, y: 0.5pt + rgb("#d9dfe4")),
    table.header(..first.map(cell => text(weight: "bold", fill: soft, cell.text))),
    ..rows.map(row => if row.len() > 1 { row.map(cell => cell.text) } else {
      table.cell(colspan: first.len(), strong(row.first().text))
    }).flatten(),
  )
}

#for (place, section) in report.sections.enumerate() {
  if place == 1 and report.sections.first().blocks.len() > 1 { pagebreak() }
  if place > 0 { heading(section.heading) }
  for one in section.blocks {
    if "text" in one { par(one.text) } else if "rows" in one {
      block(breakable: one.rows.len() > 12, above: 1.5em, width: 100%, numbers(one))
    } else {
      block(breakable: false, above: 1.2em, below: 1.5em, {
        image(one.file, width: 100%, alt: one.label)
        block(above: 0.4em, caption(one))
      })
    }
  }
}
