/** Measured cycles over the input size, with the function that bounds them. */
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type uPlot from "uplot";
import type { Fitted } from "#bench/wcet/fit";
import { type WcetFunction, wcetCycles } from "#tasksets/wcet-function";
import { Chart, wholeNumber } from "./chart.js";

const CURVE_STEPS = 40;
const CURVE = { width: 2, points: { show: false }, value: wholeNumber };

interface Props {
  readonly fitted: Fitted;
  /** The axis ends here, though the points may not have come so far. */
  readonly lastSize: number;
  readonly other?: { readonly label: string; readonly wcet: WcetFunction } | undefined;
}

export function FitChart({ fitted, lastSize, other }: Props): JSX.Element {
  const data = useMemo((): uPlot.AlignedData => {
    const { points, fit } = fitted;
    const measured = new Map(points.map(({ n, cycles }) => [n, cycles]));
    const grid = Array.from({ length: CURVE_STEPS + 1 }, (_, step) => Math.round((step * lastSize) / CURVE_STEPS));
    const sizes = [...new Set([...grid, ...measured.keys()])].sort((a, b) => a - b);
    const isFitted = (n: number): boolean => n >= points[0].n && n <= points[points.length - 1].n;
    return [
      sizes,
      sizes.map((n) => (isFitted(n) ? wcetCycles(fit, n) : null)),
      sizes.map((n) => measured.get(n) ?? null),
      ...(other ? [sizes.map((n) => wcetCycles(other.wcet, n))] : []),
    ];
  }, [fitted, lastSize, other?.wcet]);
  return (
    <Chart
      data={data}
      height={330}
      axes={["Input size n", "Cycles"]}
      shape={other?.label}
      label={`Cycles of the slowest job at ${fitted.points.length} sizes, with their bound`}
      options={({ accent, warning, muted }) => ({
        scales: { y: { range: (_plot, _least, most) => [0, 1.05 * most] } },
        series: [
          { label: "n", value: wholeNumber },
          { ...CURVE, label: "Our bound (line)", stroke: warning },
          {
            label: "Slowest job (dots)",
            stroke: accent,
            paths: () => null,
            points: { show: true, size: 8, fill: accent },
            value: wholeNumber,
          },
          ...(other ? [{ ...CURVE, label: `${other.label} (dashed)`, stroke: muted, dash: [7, 5] }] : []),
        ],
      })}
    />
  );
}
