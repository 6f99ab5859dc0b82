/** @type {import('next').NextConfig} */
export default {
  poweredByHeader: false,
  // Its badge would cover the theme's button.
  devIndicators: false,
  // `npm run typecheck` does this for the whole source.
  typescript: { ignoreBuildErrors: true },
  turbopack: { root: import.meta.dirname },
  images: { unoptimized: true },
  // Browsers ask for this whenever a navigation has briefly taken the icon's link out of the page.
  rewrites: async () => [{ source: '/favicon.ico', destination: '/icon.svg' }],
};
