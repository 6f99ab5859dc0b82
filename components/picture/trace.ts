// Copies what the browser has laid out into plain SVG, which any drawing program opens.

export function svgElement(name: string, attributes: Record<string, string | number>, text?: string): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  if (text !== undefined) element.textContent = text;
  return element;
}

/** What a style sheet may have set on a shape. */
const PAINT = ['fill', 'fill-opacity', 'stroke', 'stroke-width', 'stroke-opacity', 'font-size', 'font-weight'];
const UNSEEN = '.visually-hidden, .tooltip, .recharts-tooltip-wrapper, .maplibregl-ctrl-group, button';

const boxOf = ({ x, y, width, height }: DOMRect) => ({ x, y, width, height });

function copyDrawing(drawing: SVGSVGElement): Node {
  const copy = drawing.cloneNode(true);
  if (!(copy instanceof SVGSVGElement)) return copy;
  const copies = copy.querySelectorAll('*');
  for (const [i, shape] of drawing.querySelectorAll('*').entries()) {
    const style = getComputedStyle(shape);
    for (const name of PAINT) copies[i]?.setAttribute(name, style.getPropertyValue(name));
    // The file has none of the page's variables.
    for (const { name, value } of shape.attributes) {
      const resolved = value.replace(/var\((--[\w-]+)\)/g, (_, variable) => style.getPropertyValue(variable));
      if (resolved !== value && !PAINT.includes(name)) copies[i]?.setAttribute(name, resolved);
    }
  }
  copy.removeAttribute('style');
  for (const [name, value] of Object.entries(boxOf(drawing.getBoundingClientRect())))
    copy.setAttribute(name, String(value));
  return copy;
}

/** A plain colour, or a legend's ramp. */
function ground(box: DOMRect, { backgroundColor, backgroundImage, borderRadius }: CSSStyleDeclaration): Node[] {
  const shape = { ...boxOf(box), rx: Number.parseFloat(borderRadius) || 0 };
  const stops = backgroundImage.startsWith('linear') ? (backgroundImage.match(/rgba?\([^)]*\)/g) ?? []) : [];
  if (stops.length < 2)
    return backgroundColor === 'rgba(0, 0, 0, 0)' ? [] : [svgElement('rect', { ...shape, fill: backgroundColor })];
  const id = `ramp-${Math.round(box.x)}-${Math.round(box.y)}`;
  const ramp = svgElement('linearGradient', { id });
  ramp.append(
    ...stops.map((colour, i) => svgElement('stop', { offset: i / (stops.length - 1), 'stop-color': colour })),
  );
  return [ramp, svgElement('rect', { ...shape, fill: `url(#${id})` })];
}

/** A text element for each line that the words take. */
function lines(text: Text, { color, fontSize, fontWeight }: CSSStyleDeclaration): Node[] {
  const found: { box: DOMRect; right: number; words: string[] }[] = [];
  const range = document.createRange();
  for (const { 0: word, index } of text.data.matchAll(/\S+/g)) {
    range.setStart(text, index);
    range.setEnd(text, index + word.length);
    const [box, last] = [range.getBoundingClientRect(), found.at(-1)];
    if (last && Math.abs(last.box.y - box.y) < 2) {
      last.words.push(word);
      last.right = box.right;
    } else found.push({ box, right: box.right, words: [word] });
  }
  // The page's font is not in the file, so each line is held to its width in whatever font stands in.
  const font = { fill: color, 'font-size': fontSize, 'font-weight': fontWeight, lengthAdjust: 'spacingAndGlyphs' };
  return found.map(({ box, right, words }) =>
    svgElement(
      'text',
      { x: box.x, y: box.y + box.height * 0.8, textLength: Math.abs(right - box.x), ...font },
      words.join(' '),
    ),
  );
}

/** An element and all in it, in the window's coordinates. */
export function trace(element: Element): Node[] {
  if (element.matches(UNSEEN) || element.getClientRects().length === 0) return [];
  if (element instanceof SVGSVGElement) return [copyDrawing(element)];
  const [box, style] = [element.getBoundingClientRect(), getComputedStyle(element)];
  if (element instanceof HTMLCanvasElement) return [svgElement('image', { ...boxOf(box), href: element.toDataURL() })];
  const rule = svgElement('path', { d: `M${box.x} ${box.y}v${box.height}h${box.width}v${-box.height}` });
  rule.setAttribute('style', `fill: none; stroke: ${style.color}`);
  return [
    ...ground(box, style),
    ...(element.matches('.maplibregl-ctrl-scale') ? [rule] : []),
    ...[...element.childNodes].flatMap((child) =>
      child instanceof Text ? lines(child, style) : child instanceof Element ? trace(child) : [],
    ),
  ];
}
