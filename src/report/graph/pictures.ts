import { toDot } from './dot.ts';
import { toMermaid } from './mermaid.ts';
import { toSvg } from './svg.ts';

export const PICTURES = { svg: toSvg, mermaid: toMermaid, dot: toDot };
