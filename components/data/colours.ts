export type Rgb = [red: number, green: number, blue: number];

export interface Scale {
  stops: Rgb[];
  at(share: number): Rgb;
}

function scale(...stops: Rgb[]): Scale {
  return {
    stops,
    at(share) {
      const position = Math.min(1, Math.max(0, share)) * (stops.length - 1);
      const [low = GREY, high = GREY] = [stops[Math.floor(position)], stops[Math.ceil(position)]];
      const mix = (channel: 0 | 1 | 2) => Math.round(low[channel] + (high[channel] - low[channel]) * (position % 1));
      return [mix(0), mix(1), mix(2)];
    },
  };
}

export const GREY: Rgb = [150, 156, 153];

// Each one-way scale changes steadily in lightness, so it reads without seeing hue.
export const FILL = scale([250, 232, 130], [160, 211, 138], [62, 176, 163], [42, 122, 176], [47, 63, 150]);
const SEVERITY_ON_LIGHT = scale([253, 236, 190], [250, 178, 92], [226, 98, 55], [166, 36, 72], [98, 22, 86]);
const SEVERITY_ON_DARK = scale([84, 62, 110], [166, 52, 96], [226, 98, 55], [250, 178, 92], [253, 236, 190]);
/** The worst stands out most from the ground. */
export const severityScale = (isDark: boolean) => (isDark ? SEVERITY_ON_DARK : SEVERITY_ON_LIGHT);
/** Brown for a loss, teal for a gain. */
export const BALANCE = scale([150, 84, 12], [216, 172, 96], [240, 238, 230], [96, 182, 170], [4, 104, 96]);

export const css = ([red, green, blue]: Rgb) => `rgb(${red} ${green} ${blue})`;
