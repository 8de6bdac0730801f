import classes from './charts.module.css';

export interface TooltipLine {
  name: string;
  value: string;
  colour?: string;
}

function element(tag: string, ...content: (string | Node)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...content);
  return made;
}

/** ECharts would read a string as HTML, so a tooltip is always handed over as elements, in which text stays text. */
export function tooltipOf(title: string, lines: readonly TooltipLine[]): HTMLElement {
  const tooltip = element('div', element('strong', title));
  tooltip.className = classes.tooltip ?? '';
  for (const { name, value, colour } of lines) {
    const dot = element('i');
    dot.style.background = colour ?? '';
    tooltip.append(element('span', colour ? dot : '', name), element('span', value));
  }
  return tooltip;
}

/** Which datum ECharts asks a tooltip for. */
export function hoveredIndex(hovered: { dataIndex: number } | { dataIndex: number }[]): number {
  return [hovered].flat()[0]?.dataIndex ?? 0;
}
