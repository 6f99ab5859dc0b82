import { ArcLayer } from '@deck.gl/layers';
import { lonLat } from '../map/geometry';
import { type Arc, arcColours } from './arcs';

export function arcLayer(arcs: Arc[], isDark: boolean): ArcLayer<Arc> {
  const [start, end] = arcColours(isDark);
  const opacityOf = ({ weight }: Arc) => 90 + 150 * Math.sqrt(weight);
  return new ArcLayer<Arc>({
    id: 'arcs',
    // Thin first, so that none covers a thicker one.
    data: arcs.toSorted((a, b) => a.weight - b.weight),
    getSourcePosition: ({ from }) => lonLat(from),
    getTargetPosition: ({ to }) => lonLat(to),
    getSourceColor: (arc) => [...start, opacityOf(arc)],
    getTargetColor: (arc) => [...end, opacityOf(arc)],
    getWidth: ({ weight }) => 1 + 6 * weight,
    // Laid flat, as the map is seen from above; the two directions of a pair then bow apart.
    getTilt: 90,
    getHeight: 0.3,
    parameters: { depthCompare: 'always' },
    updateTriggers: { getSourceColor: isDark, getTargetColor: isDark },
  });
}
