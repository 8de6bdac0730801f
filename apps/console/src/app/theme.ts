import { createTheme, type CSSVariablesResolver } from '@mantine/core';

/** The neutral colours, which charts need as values since a canvas cannot read CSS variables. */
export const NEUTRALS = {
  light: { page: '#f5f6f9', panel: '#ffffff', line: '#e3e6ec', text: '#1b2030', dimmed: '#5a6376', accent: '#4f46e5' },
  dark: { page: '#0f1218', panel: '#171b24', line: '#2a303d', text: '#e2e5ec', dimmed: '#9aa3b5', accent: '#a5b4fc' },
} as const;
export type Scheme = keyof typeof NEUTRALS;

/** Text colours that stay legible on both the page and a panel. */
const TONES = {
  light: { '--good': '#136c3f', '--warning': '#8a4b06', '--bad': '#b42323' },
  dark: { '--good': '#6ee7a8', '--warning': '#fbc765', '--bad': '#fca5a5' },
};

export const FONT = 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif';

const field = { defaultProps: { withAsterisk: false } };

/** A dropdown stays beside its control, where a screen reader finds it. Being fixed, it is not clipped by a panel. */
const inPlace = { shadow: 'md', withinPortal: false, floatingStrategy: 'fixed' } as const;

/** The list of options scrolls itself (see global.css), since an inner scroller could not be reached by keyboard. */
const withOptions = { ...field.defaultProps, withScrollArea: false };

export const theme = createTheme({
  fontFamily: FONT,
  headings: { fontWeight: '600' },
  fontSizes: { xs: '0.75rem', sm: '0.8125rem', md: '0.875rem', lg: '1rem', xl: '1.25rem' },
  defaultRadius: 6,
  cursorType: 'pointer',
  respectReducedMotion: true,
  primaryColor: 'indigo',
  primaryShade: 6,
  // prettier-ignore
  colors: {
    indigo: ['#eef0ff', '#e0e4ff', '#c7cffe', '#b4bffd', '#a5b4fc', '#6366f1', '#4f46e5', '#4338ca', '#3730a3', '#312e81'],
    red: ['#fef2f2', '#fee2e2', '#fecaca', '#fca5a5', '#f98a8a', '#ef4444', '#c92a2a', '#b42323', '#a11f1f', '#8f1d1d'],
    dark: ['#e2e5ec', '#b9c0cd', '#9aa3b5', '#7f889b', '#363d4d', '#282e3b', '#1e232e', '#171b24', '#12161d', '#0f1218'],
  },
  components: {
    Paper: { defaultProps: { radius: 10 } },
    Modal: {
      // Any other transition leaves a transform behind, which would clip the dropdowns within.
      defaultProps: {
        closeButtonProps: { 'aria-label': 'Close' },
        padding: 'lg',
        transitionProps: { transition: 'fade' },
      },
    },
    Autocomplete: { defaultProps: withOptions },
    Select: { defaultProps: { ...withOptions, checkIconPosition: 'right', nothingFoundMessage: 'No match' } },
    Menu: { defaultProps: { ...inPlace, withInitialFocusPlaceholder: false } },
    Combobox: { defaultProps: inPlace },
    TextInput: field,
    PasswordInput: field,
  },
});

/** Gives Mantine's light and subtle variants of a colour one of our tones. */
function tinted(colour: string, tone: string) {
  const wash = (percent: number) => `color-mix(in srgb, ${tone} ${percent}%, var(--mantine-color-body))`;
  return {
    [`--mantine-color-${colour}-light`]: wash(10),
    [`--mantine-color-${colour}-light-hover`]: wash(14),
    [`--mantine-color-${colour}-light-color`]: tone,
  };
}

function variablesOf(scheme: Scheme) {
  const { page, panel, line, text, dimmed, accent } = NEUTRALS[scheme];
  return {
    ...TONES[scheme],
    '--quiet': dimmed,
    ...tinted('yellow', 'var(--warning)'),
    ...tinted('red', 'var(--bad)'),
    ...tinted('teal', 'var(--good)'),
    ...tinted('gray', dimmed),
    ...tinted('indigo', accent),
    '--page': page,
    '--line': line,
    '--accent': accent,
    '--mantine-color-body': panel,
    '--mantine-color-text': text,
    '--mantine-color-dimmed': dimmed,
    '--mantine-color-placeholder': dimmed,
    '--mantine-color-anchor': accent,
    '--mantine-color-error': 'var(--bad)',
  };
}

export const cssVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: variablesOf('light'),
  dark: variablesOf('dark'),
});
