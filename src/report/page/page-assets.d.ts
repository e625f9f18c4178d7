/** Made by `scripts/page-plugin.mjs` from the files in `browser/`. */
declare module 'virtual:page-assets' {
  export const script: string;
  export const styles: string;
  export const celScript: string;
}
