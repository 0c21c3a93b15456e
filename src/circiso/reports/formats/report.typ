// Lays out a `reports.layout.Report`. Its strings are only ever shown, never evaluated.
#let report = json(bytes(sys.inputs.report))
#let colours = ("pass": rgb("#14602f"), "fail": rgb("#a31c14"), "doubt": rgb("#8a5200"), "plain": black)
#let rule = 0.4pt + luma(90)

// A word wider than its cell may break anywhere, and gains no character by it.
#let wide-word = regex("\S{11}|[\p{Lu}@%]{7}")
#let fitted(words) = {
  if not words.contains(wide-word) { return words }
  layout(room => words.split("\n").map(line => line.split(" ").map(word => {
    if measure(word).width > room.width { word.clusters().map(box).join() } else { word }
  }).join(" ")).join(linebreak()))
}

#let shown(cell) = if type(cell) == str { fitted(cell) } else {
  let weight = if cell.tone == "plain" { "regular" } else { "semibold" }
  text(fill: colours.at(cell.tone), weight: weight, fitted(cell.words))
}

#let (year, month, day, hour, minute, second) = report.made_at
#set document(
  title: report.title,
  date: datetime(year: year, month: month, day: day, hour: hour, minute: minute, second: second),
)
#set text(font: "Libertinus Serif", size: 10pt, lang: report.language, hyphenate: false, ligatures: false)
#set par(leading: 0.5em, spacing: 0.7em)
#set page(
  paper: "a4",
  margin: (left: 22mm, right: 13mm, top: 17mm, bottom: 19mm),
  header: if report.banner != none and not report.bare {
    rect(width: 100%, inset: 4pt, stroke: 0.8pt + colours.fail, align(
      center,
      text(fill: colours.fail, weight: "bold", report.banner),
    ))
  },
  header-ascent: 20%,
  footer: if not report.bare { context {
    set text(size: 8pt)
    let pages = report.pages
      .replace("{page}", str(counter(page).get().first()))
      .replace("{pages}", str(counter(page).final().first()))
    line(length: 100%, stroke: rule)
    let title = report.title.clusters()
    let title = if title.len() > 70 { title.slice(0, 69).join() + "…" } else { report.title }
    grid(columns: (1fr, auto, auto), column-gutter: 1.5em, fitted(title), report.footer, pages)
  } },
)
#set heading(numbering: "1")
#show heading: set text(size: 11pt)
#show heading: set block(above: 1.15em, below: 0.6em)

#let facts(part) = grid(
  columns: (54mm, 1fr),
  column-gutter: 3mm,
  row-gutter: 0.48em,
  ..part.rows.map(((name, value)) => (text(fill: luma(60), name), fitted(value))).flatten(),
)

// What cannot break must fit on a page.
#let long(cell) = type(cell) == str and cell.len() > 600

#let ruled(part) = block(breakable: part.rows.len() > 6 or part.rows.flatten().any(long), {
  set text(size: if part.small { 8.5pt } else { 9.5pt })
  table(
    columns: part.widths.map(width => width * 1fr),
    stroke: rule,
    inset: (x: 4pt, y: 3.5pt),
    align: (x, y) => horizon + if y > 0 and x in part.left { left } else { center },
    fill: (_, y) => if y == 0 { luma(238) },
    table.header(..part.headers.map(fitted)),
    ..for row in part.rows {
      let breakable = row.any(long)
      row.map(cell => table.cell(breakable: breakable, shown(cell)))
    },
  )
})

// Sticky: signatures never stand on a page without what they sign.
#let conclusion(part) = block(
  width: 100%,
  inset: 7pt,
  breakable: part.lines.join().len() > 3000,
  sticky: part.sticky,
  stroke: 1pt + colours.at(part.verdict.tone),
  {
    text(size: 13pt, shown(part.verdict))
    parbreak()
    fitted(part.lines.join(" "))
  },
)

#let signatures(part) = block(breakable: part.rows.len() > 8, above: 1em, {
  let under(words) = grid.cell(stroke: (top: rule), inset: (top: 2pt), text(size: 7.5pt, words))
  let spaced(body) = pad(top: 4mm, bottom: 2.5pt, body)
  grid(
    columns: (42mm, 36mm, 1fr, 28mm),
    column-gutter: 5mm,
    align: (x, _) => bottom + if x == 0 { left } else { center },
    ..part.rows
      .map(((role, name)) => (spaced(role), [], spaced(fitted(name)), [], [], part.captions.map(under)))
      .flatten(),
  )
})

#if report.logo != none and not report.bare {
  align(center, image(bytes(report.logo), format: "png", width: 70mm, height: 14mm, fit: "contain"))
}

#if not report.bare {
  align(center, {
    text(size: 14pt, weight: "bold", fitted(report.title))
    parbreak()
    report.subtitle
  })
}

#for part in report.blocks {
  if part.kind == "Heading" {
    if part.new_page { pagebreak(weak: true) }
    if part.annex { heading(numbering: none, part.words) } else { heading(part.words) }
  } else if part.kind == "Note" {
    block(sticky: part.sticky, text(size: 9pt, fitted(part.words)))
  } else if part.kind == "EndMark" {
    // It takes no room, so that it never has a page to itself.
    block(above: 0pt, width: 100%, height: 0pt, place(center, dy: 1.5mm, text(size: 9pt, [— #part.words —])))
  } else if part.kind == "Reserved" {
    page(context [#metadata(here().page()) <reserved>])
    for _ in range(part.pages - 1) { page[] }
  } else if part.kind == "Picture" {
    image(bytes(part.svg), format: "svg", width: 100%)
  } else {
    (Facts: facts, Table: ruled, Conclusion: conclusion, Signatures: signatures).at(part.kind)(part)
  }
}
