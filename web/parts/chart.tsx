/** uPlot, in the page's theme and at the width that there is. */
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import { formatNumber } from "#support/format";
import { CANVAS_FONT, type Palette, useSurface } from "./canvas.js";

const SHORT = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });

interface Props {
  /** For those who cannot see it. */
  readonly label: string;
  readonly axes: readonly [x: string, y: string];
  readonly height: number;
  readonly data: uPlot.AlignedData;
  /** The chart is made anew when this changes. */
  readonly shape?: string;
  options(palette: Palette): Pick<uPlot.Options, "series"> & Partial<uPlot.Options>;
}

export function wholeNumber(_plot: uPlot, value: number | null): string {
  return value === null ? "-" : formatNumber(value);
}

export function Chart({ label, axes, height, data, shape, options }: Props): JSX.Element {
  const parent = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const { width, palette } = useSurface(parent);
  useLayoutEffect(() => {
    if (width === 0) return undefined;
    const lines = { stroke: palette.line, width: 1 };
    const style = { stroke: palette.muted, font: CANVAS_FONT, labelFont: CANVAS_FONT, grid: lines, ticks: lines };
    const own = options(palette);
    const chart = new uPlot(
      {
        width,
        height,
        pxAlign: false,
        ...own,
        scales: { ...own.scales, x: { time: false, ...own.scales?.x } },
        axes: [
          { ...style, label: axes[0], size: 30, labelSize: 18 },
          { ...style, label: axes[1], size: 50, labelSize: 18, values: (_plot, marks) => marks.map(SHORT.format) },
        ],
      },
      data,
      parent.current as HTMLElement,
    );
    plot.current = chart;
    return () => {
      plot.current = null;
      chart.destroy();
    };
  }, [width, palette, shape]);
  useLayoutEffect(() => plot.current?.setData(data), [data]);
  return <div class="chart" ref={parent} role="img" aria-label={label} />;
}
