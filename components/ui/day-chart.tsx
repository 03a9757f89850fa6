import type { ReactNode } from "react";

const FILLS = ["fill-accent", "fill-bad", "fill-warn", "fill-good", "fill-muted", "fill-ink"];
const HEIGHT = 100;
const STEP = 10;

interface Props {
  title: string;
  /** As YYYY-MM-DD, in UTC. */
  days: string[];
  series: { label: string; counts: number[] }[];
}

const shortDay = (day = ""): string =>
  new Date(day).toLocaleDateString("en-US", { month: "short", day: "numeric", timeZone: "UTC" });
const sum = (counts: number[]): number => counts.reduce((total, amount) => total + amount, 0);

/** Stacked bars by day, with the same figures as a table. */
export function DayChart({ title, days, series }: Props): ReactNode {
  const countsOn = (day: number): number[] => series.map(({ counts }) => counts[day] ?? 0);
  const peak = Math.max(1, ...days.map((_, day) => sum(countsOn(day))));
  return (
    <figure className="space-y-2">
      <figcaption className="actions gap-x-4 text-sm">
        {series.map(({ label, counts }, index) => (
          <span key={label} className="flex items-center gap-1.5">
            <svg aria-hidden viewBox="0 0 1 1" className={`size-3 rounded-sm ${FILLS[index]}`}>
              <rect width="1" height="1" />
            </svg>
            {label}: <b>{sum(counts).toLocaleString("en-US")}</b>
          </span>
        ))}
        <span className="hint ml-auto">Top of the scale: {peak.toLocaleString("en-US")} a day</span>
      </figcaption>
      <svg
        role="img"
        aria-label={title}
        viewBox={`0 0 ${days.length * STEP} ${HEIGHT}`}
        preserveAspectRatio="none"
        className="border-line h-36 w-full border-y"
      >
        {days.flatMap((date, day) =>
          countsOn(day).map((amount, index, all) => (
            <rect
              key={`${date}-${index}`}
              className={FILLS[index]}
              x={day * STEP + 1.5}
              width={STEP - 3}
              y={HEIGHT - (sum(all.slice(0, index + 1)) / peak) * HEIGHT}
              height={(amount / peak) * HEIGHT}
            >
              <title>{`${shortDay(date)}, ${series[index]?.label}: ${amount}`}</title>
            </rect>
          )),
        )}
      </svg>
      <div className="hint flex justify-between">
        <span>{shortDay(days[0])}</span>
        <span>{shortDay(days.at(-1))}</span>
      </div>
      <details className="text-sm">
        <summary>Show as a table</summary>
        <table className="w-full">
          <thead>
            <tr>
              <th>Day (UTC)</th>
              {series.map(({ label }) => (
                <th key={label}>{label}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {days.map((date, day) => (
              <tr key={date}>
                <td>{shortDay(date)}</td>
                {countsOn(day).map((amount, index) => (
                  <td key={index}>{amount}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </details>
    </figure>
  );
}
