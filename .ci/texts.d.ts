// The server offers each style sheet and piece of markup as a module: see sem_ui/hosting/linking.py.

declare module "*.css.js" {
  const text: string;
  export default text;
}
declare module "*.html.js" {
  const text: string;
  export default text;
}
