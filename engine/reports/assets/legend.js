// The symbols, and the legend that explains them and switches the layers.

const SHAPES = {
  star: "M0-10 2.9-3.9 9.5-3.1 4.7 1.5 5.9 8.1 0 4.9-5.9 8.1-4.7 1.5-9.5-3.1-2.9-3.9Z",
  square: "M-9-9H9V9H-9Z",
  triangle: "M0-10 10 8H-10Z",
  circle: "M-9 0A9 9 0 1 0 9 0A9 9 0 1 0-9 0Z",
  diamond: "M0-10 10 0 0 10-10 0Z",
  cross: "M-3-10H3V-3H10V3H3V10H-3V3H-10V-3H-3Z",
};
const LOCK_RING = `<svg width="20" height="20"><circle cx="10" cy="10" r="8" fill="none" stroke="#1c2127" stroke-width="2"/></svg>`;
const DASHES = "7 6";
const DOTS = "1 3";
const ARROW_HEAD = "M-7-6 7 0-7 6Z";
const MOST_COLOURS_SHOWN = 10;

function symbolSvg({ shape, size, hollow }, colour) {
  const [fill, stroke] = hollow ? ["#fff", colour] : [colour, ["square", "star"].includes(shape) ? "#1c2127" : "#fff"];
  return `<svg width="${size}" height="${size}" viewBox="-11 -11 22 22"><path d="${SHAPES[shape]}" fill="${fill}"
    stroke="${stroke}" stroke-width="${size < 10 ? 0.7 : 1.3}" stroke-linejoin="round" vector-effect="non-scaling-stroke"/></svg>`;
}

function layerSvg({ colour, dashed, kind, territories }) {
  const dashes = kind === "freight" ? "2 3" : dashed ? DASHES : "none";
  const line = `<path d="M-11 0H11" stroke="${colour}" stroke-width="2.5" stroke-dasharray="${dashes}"/>`;
  const head = kind === "transfer" ? `<path d="${ARROW_HEAD}" fill="${colour}" transform="scale(0.8)"/>` : "";
  const patch = `<rect x="-10" y="-5" width="20" height="10" rx="3" fill="${colour}" opacity="0.3"/>`;
  return `<svg width="22" height="12" viewBox="-11 -6 22 12">${territories.length ? patch : line + head}</svg>`;
}

function legendRow(svg, text, tag = "div") {
  const row = element(tag, "legend-row");
  const swatch = element("span", "legend-swatch");
  swatch.innerHTML = svg;
  row.append(swatch, element("span", "legend-text", text));
  row.title = text;
  return row;
}

function layerSwitch(map, layer, lines) {
  const row = legendRow(layerSvg(layer), layer.label, "label");
  const box = Object.assign(element("input", ""), { type: "checkbox", checked: layer.visible });
  box.addEventListener("change", () => (box.checked ? lines.addTo(map) : lines.remove()));
  row.append(box);
  return row;
}

function colourRows({ colourKey, colourNote }) {
  if (!colourKey.length) return [];
  const note = element("div", "legend-note", colourNote);
  if (colourKey.length > MOST_COLOURS_SHOWN) return [note];
  const patch = (colour) => `<svg width="18" height="8"><rect width="18" height="8" rx="4" fill="${colour}"/></svg>`;
  return [note, ...colourKey.map(([label, colour]) => legendRow(patch(colour), label))];
}

function drawLegend(map, scene, groups) {
  const legend = element("details", "legend");
  legend.append(element("summary", "", "Legend"));
  const sections = [
    Object.values(scene.symbols).map((symbol) =>
      legendRow(symbolSvg({ ...symbol, size: Math.min(symbol.size, 20) }, symbol.colour), symbol.label),
    ),
    scene.sites.some((site) => site.properties.lock) ? [legendRow(LOCK_RING, "Decided by you")] : [],
    scene.layers.map((layer, position) => layerSwitch(map, layer, groups[position])),
    colourRows(scene),
    scene.note ? [element("div", "legend-note", scene.note)] : [],
  ];
  for (const rows of sections.filter((rows) => rows.length)) {
    legend.appendChild(element("div", "legend-section")).append(...rows);
  }
  L.DomEvent.disableClickPropagation(legend).disableScrollPropagation(legend);
  Object.assign(L.control({ position: "topright" }), { onAdd: () => legend }).addTo(map);
  return legend;
}
