const [LABELS, BARS, ROW] = [130, 480, 24]
const PANELS = {
  hydrate: 'Hydrate and read every field, µs a post',
  write: 'Write with a listener, µs',
}

/** A bar chart of the times, as SVG. */
export function drawChart(figures) {
  const shapes = []
  let y = 0
  for (const [work, title] of Object.entries(PANELS)) {
    const rows = Object.entries(figures)
      .filter(([, { [work]: time }]) => time)
      .sort(([, a], [, b]) => a[work] - b[work])
    const longest = rows.at(-1)[1][work]
    shapes.push(`<text x="12" y="${(y += ROW + 8)}" font-weight="bold">${title}</text>`)
    for (const [name, { [work]: time }] of rows) {
      const width = Math.max(1, Math.round((time / longest) * BARS))
      y += ROW
      shapes.push(
        `<text x="${LABELS - 8}" y="${y}" text-anchor="end">${name}</text>`,
        `<rect x="${LABELS}" y="${y - 13}" width="${width}" height="16" fill="${name === 'SmartModel' ? '#4338ca' : '#a4abbd'}"/>`,
        `<text x="${LABELS + width + 6}" y="${y}">${Number((time / 1000).toPrecision(2))}</text>`,
      )
    }
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${LABELS + BARS + 60}" height="${y + ROW}" font-family="sans-serif" font-size="13" fill="#1b1f2a">
<rect width="100%" height="100%" fill="#fff"/>
${shapes.join('\n')}
</svg>
`
}
