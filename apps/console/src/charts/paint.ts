export const TILE_SIZE = 8;
export const TEXTURE_INK = 'rgb(255 255 255 / 38%)';

/** SVG paths over one tile, which both the legend and the canvas draw. */
export const TEXTURES = {
  rising: 'M-1 1l2-2M0 8l8-8M7 9l2-2',
  falling: 'M-1 7l2 2M0 0l8 8M7-1l2 2M-1 3l6 6M3-1l6 6',
  crossed: 'M0 0l8 8M0 8l8-8',
  dotted: 'M1.2 2h1.6M2 1.2v1.6M5.2 6h1.6M6 5.2v1.6',
} as const;

export interface Paint {
  colour: string;
  texture?: keyof typeof TEXTURES;
  /** Stands out of its lane, for what is too brief to show a texture. */
  raised?: boolean;
}

const tiles = new Map<string, HTMLCanvasElement>();

function drawTile(colour: string, path: string, density: number): HTMLCanvasElement {
  const tile = document.createElement('canvas');
  tile.width = tile.height = TILE_SIZE * density;
  const context = tile.getContext('2d')!;
  context.scale(density, density);
  context.fillStyle = colour;
  context.fillRect(0, 0, TILE_SIZE, TILE_SIZE);
  context.strokeStyle = TEXTURE_INK;
  context.stroke(new Path2D(path));
  return tile;
}

/** A paint as ECharts takes it. */
export function fillOf({ colour, texture }: Paint) {
  if (!texture) return colour;
  const density = Math.ceil(devicePixelRatio);
  const name = colour + texture + density;
  const image = tiles.get(name) ?? drawTile(colour, TEXTURES[texture], density);
  tiles.set(name, image);
  return { image, repeat: 'repeat' as const, scaleX: 1 / density, scaleY: 1 / density };
}
