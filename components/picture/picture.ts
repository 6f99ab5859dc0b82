import { fold } from '@/lib/fold';
import { svgElement, trace } from './trace';

const MARGIN = 24;
const PNG_SCALE = 2;
/** What a card's picture shows. */
const PICTURED = '.chart, .map, .legend, .small-multiples, .months, .insight';

function wrap(text: string, width: number, size: number): string[] {
  const most = Math.floor(width / (size * 0.56));
  return text.match(new RegExp(String.raw`\S.{0,${most - 1}}(?=\s|$)|\S{${most}}`, 'gu')) ?? [];
}

/** A card's charts or map, under its title and over whatever the page marks with `data-caption`: dates and credit. */
function pictureOf(card: Element) {
  const parts = [...card.querySelectorAll(PICTURED)].filter((part) => !part.parentElement?.closest(PICTURED));
  const boxes = parts.map((part) => part.getBoundingClientRect());
  const left = Math.min(...boxes.map((box) => box.left));
  const inner = Math.max(...boxes.map((box) => box.right)) - left;
  const { color, backgroundColor, fontFamily } = getComputedStyle(card);
  const content: Node[] = [];
  let y = MARGIN;

  function write(text: string | null | undefined, size: number, look: Record<string, number>): void {
    for (const line of wrap(text ?? '', inner, size)) {
      content.push(svgElement('text', { x: MARGIN, y: y + size, 'font-size': size, fill: color, ...look }, line));
      y += size * 1.45;
    }
  }
  const title = card.querySelector('h2')?.textContent ?? '';
  write(title, 17, { 'font-weight': 650 });
  write(card.querySelector('.card-head p')?.textContent, 12.5, { opacity: 0.75 });
  for (const part of parts) {
    const box = part.getBoundingClientRect();
    const group = svgElement('g', { transform: `translate(${MARGIN - left} ${y + 10 - box.top})` });
    group.append(...trace(part));
    content.push(group);
    y += box.height + 10;
  }
  y += 12;
  for (const { dataset } of document.querySelectorAll<HTMLElement>('[data-caption]'))
    write(dataset.caption, 11.5, { opacity: 0.75 });

  const size = { width: Math.ceil(inner + 2 * MARGIN), height: Math.ceil(y + MARGIN - 6) };
  const svg = svgElement('svg', { ...size, viewBox: `0 0 ${size.width} ${size.height}`, 'font-family': fontFamily });
  svg.append(svgElement('title', {}, title), svgElement('rect', { ...size, fill: backgroundColor }), ...content);
  return { ...size, title, blob: new Blob([new XMLSerializer().serializeToString(svg)], { type: 'image/svg+xml' }) };
}

async function toPng({ blob, width, height }: ReturnType<typeof pictureOf>): Promise<Blob> {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(blob) });
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const canvas = new OffscreenCanvas(width * PNG_SCALE, height * PNG_SCALE);
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

export async function savePicture(card: Element, type: 'png' | 'svg', system = 'rackwatch'): Promise<void> {
  const picture = pictureOf(card);
  const href = URL.createObjectURL(type === 'png' ? await toPng(picture) : picture.blob);
  const download = `${system}-${fold(picture.title).replaceAll(' ', '-')}.${type}`;
  Object.assign(document.createElement('a'), { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
