/** What every drawing needs: its width, the theme's colours, and a sharp canvas. */
import type { RefObject } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";

const COLOR_NAMES = ["paper", "ink", "muted", "line", "faint", "accent", "warning", "danger"] as const;

/** A canvas cannot use the style sheet's variables, so they are read out. */
export type Palette = Readonly<Record<(typeof COLOR_NAMES)[number], string>>;

export const CANVAS_FONT = "11px system-ui, sans-serif";

export interface Surface {
  /** 0 until the element is laid out and shown. */
  readonly width: number;
  readonly palette: Palette;
}

/** Follows the element's width, and the change between light and dark. */
export function useSurface(element: RefObject<HTMLElement | null>): Surface {
  const [surface, setSurface] = useState<Surface>({ width: 0, palette: {} as Palette });
  useLayoutEffect(() => {
    const target = element.current as HTMLElement;
    const measure = (): void => {
      const style = getComputedStyle(target);
      const colors = COLOR_NAMES.map((name) => [name, style.getPropertyValue(`--${name}`)]);
      setSurface({ width: target.clientWidth, palette: Object.fromEntries(colors) });
    };
    const observer = new ResizeObserver(measure);
    const scheme = matchMedia("(prefers-color-scheme: dark)");
    observer.observe(target);
    scheme.addEventListener("change", measure);
    return () => {
      observer.disconnect();
      scheme.removeEventListener("change", measure);
    };
  }, [element]);
  return surface;
}

/** Clears the canvas to `color`, and gives a pen that works in CSS pixels. */
export function freshPen(
  canvas: HTMLCanvasElement,
  width: number,
  height: number,
  color: string,
): CanvasRenderingContext2D {
  const [columns, rows] = [Math.round(width * devicePixelRatio), Math.round(height * devicePixelRatio)];
  if (canvas.width !== columns || canvas.height !== rows) Object.assign(canvas, { width: columns, height: rows });
  const pen = canvas.getContext("2d", { alpha: false }) as CanvasRenderingContext2D;
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  Object.assign(pen, { font: CANVAS_FONT, textBaseline: "middle", textAlign: "left", fillStyle: color });
  pen.fillRect(0, 0, width, height);
  return pen;
}
