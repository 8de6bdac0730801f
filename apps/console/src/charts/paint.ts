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
}

/** Tiles are drawn at the density of the screen, to stay sharp. */
const TILE_SCALE = Math.ceil(devicePixelRatio);
const tiles = new Map<string, HTMLCanvasElement>();

function drawTile(colour: string, path: string): HTMLCanvasElement {
  const tile = document.createElement('canvas');
  tile.width = tile.height = TILE_SIZE * TILE_SCALE;
  const context = tile.getContext('2d')!;
  context.scale(TILE_SCALE, TILE_SCALE);
  context.fillStyle = colour;
  context.fillRect(0, 0, TILE_SIZE, TILE_SIZE);
  context.strokeStyle = TEXTURE_INK;
  context.stroke(new Path2D(path));
  return tile;
}

/** A paint as ECharts takes it. */
export function fillOf({ colour, texture }: Paint) {
  if (!texture) return colour;
  const name = colour + texture;
  const image = tiles.get(name) ?? drawTile(colour, TEXTURES[texture]);
  tiles.set(name, image);
  return { image, repeat: 'repeat' as const, scaleX: 1 / TILE_SCALE, scaleY: 1 / TILE_SCALE };
}
