import { type Viewport, WORLD } from "./viewport.ts";

const TILE_PX = 256;
const DEEPEST_ZOOM = 19;
const KEPT_TILES = 400;

/** Raster tiles, as `{z}/{x}/{y}` numbers them. One that fails stays blank. */
export class Tiles {
  readonly #images = new Map<string, HTMLImageElement>();

  constructor(
    private readonly template: string,
    private readonly onLoad: () => void,
  ) {}

  paint(pen: CanvasRenderingContext2D, view: Viewport): void {
    const ideal = Math.round(Math.log2(view.scale * WORLD / TILE_PX));
    const z = Math.max(0, Math.min(DEEPEST_ZOOM, ideal));
    const side = WORLD / 2 ** z, size = side * view.scale;
    const index = (fromEdge: number): number =>
      Math.max(0, Math.min(2 ** z - 1, Math.floor(fromEdge / side)));
    const column = (left: number): number => index(WORLD / 2 + view.x(left));
    const row = (top: number): number => index(WORLD / 2 - view.y(top));
    for (let x = column(0); x <= column(view.width); x++) {
      for (let y = row(0); y <= row(view.height); y++) {
        const image = this.#image({ x, y, z });
        if (!image.complete || image.naturalWidth === 0) continue;
        const left = view.left(x * side - WORLD / 2);
        pen.drawImage(image, left, view.top(WORLD / 2 - y * side), size, size);
      }
    }
  }

  #image(place: Record<string, number>): HTMLImageElement {
    const src = this.template.replace(/\{([xyz])\}/g, (_, k) => `${place[k]}`);
    // Providers tell their users apart by the Referer.
    const image = this.#images.get(src) ?? Object.assign(new Image(), {
      referrerPolicy: "strict-origin",
      onload: this.onLoad,
      src,
    });
    // The map's order is then that of last use.
    this.#images.delete(src);
    this.#images.set(src, image);
    if (this.#images.size > KEPT_TILES) {
      this.#images.delete(this.#images.keys().next().value!);
    }
    return image;
  }
}
