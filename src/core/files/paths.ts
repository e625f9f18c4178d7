/**
 * Paths, without Node's module for them. Every path in the core has forward slashes. On Windows it starts with a drive
 * or a share, and only there is a backslash taken for a slash.
 */

const WINDOWS_ROOT = /^(?:[a-z]:[\\/]|[\\/]{2}[^\\/]+[\\/][^\\/]+[\\/]?)/i;
const DOT_PART = /(?:^|\/)\.\.?(?:\/|$)/;

function isWindowsPath(path: string): boolean {
  return path[0] !== '/' && WINDOWS_ROOT.test(path);
}

/** Empty for a relative path. */
function rootOf(path: string): string {
  if (path[0] === '/' && path[1] !== '/') return '/';
  const root = WINDOWS_ROOT.exec(path)?.[0] ?? (path[0] === '/' ? '/' : '');
  return root === '' || root.endsWith('/') ? root : `${root}/`;
}

export function isAbsolute(path: string): boolean {
  return rootOf(path) !== '';
}

/** Takes out `.`, `..` and doubled or trailing slashes. */
export function normalize(path: string): string {
  const hasDotPart = (path.startsWith('.') || path.includes('/.')) && DOT_PART.test(path);
  if (!hasDotPart && !path.includes('//') && !(path.length > 1 && path.endsWith('/'))) return path;
  const root = rootOf(path);
  const parts: string[] = [];
  for (const part of path.slice(root.length).split('/')) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..') parts.pop();
    else if (part !== '' && part !== '.' && (part !== '..' || root === '')) parts.push(part);
  }
  return root + parts.join('/') || '.';
}

/** `path` below `folder`, even if it starts with a slash. */
export function join(folder: string, path: string): string {
  return normalize(folder.endsWith('/') ? folder + path.replace(/^\/+/, '') : `${folder}/${path}`);
}

/** The absolute form of a path that is given relative to `folder`, which must be absolute itself. */
export function resolve(folder: string, path = '.'): string {
  const onWindows = isWindowsPath(folder) || folder.startsWith('//');
  if (!onWindows) return path[0] === '/' ? normalize(path.replace(/^\/+/, '/')) : join(folder, path);
  const [base, given] = [folder.replaceAll('\\', '/'), path.replaceAll('\\', '/')];
  if (WINDOWS_ROOT.test(given)) return normalize(given);
  return join(given[0] === '/' ? rootOf(base) : base, given);
}

/** A root is its own folder. */
export function dirname(path: string): string {
  const root = rootOf(path);
  const end = path.lastIndexOf('/');
  return end < root.length ? root || '.' : path.slice(0, end);
}

export function basename(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

/** The way from a folder to a path; empty if they are the same. On another drive, that is the path itself. */
export function relative(folder: string, path: string): string {
  if (path.startsWith(folder) && path[folder.length] === '/') return path.slice(folder.length + 1);
  const partsOf = (whole: string): string[] => whole.slice(rootOf(whole).length).split('/').filter(Boolean);
  if (rootOf(folder).toLowerCase() !== rootOf(path).toLowerCase()) return path;
  const [from, to] = [partsOf(folder), partsOf(path)];
  let shared = 0;
  while (shared < from.length && from[shared] === to[shared]) shared++;
  return [...from.slice(shared).map(() => '..'), ...to.slice(shared)].join('/');
}

/** Whether a path is the folder, or lies below it. */
export function isWithin(folder: string, path: string): boolean {
  const inside = relative(folder, path);
  return inside !== '..' && !inside.startsWith('../') && !isAbsolute(inside);
}

/** A folder and those above it, nearest first. */
export function foldersUpFrom(folder: string): string[] {
  const above = dirname(folder);
  return above === folder ? [folder] : [folder, ...foldersUpFrom(above)];
}

/** Relative where that is no longer, since findings are easier to read and to match that way. */
export function displayPath(absolutePath: string, cwd: string): string {
  const fromHere = relative(resolve(cwd), absolutePath) || '.';
  return fromHere.startsWith('..') && absolutePath.length < fromHere.length ? absolutePath : fromHere;
}

/** A path that one of the user's files gives, which starts at that file's folder. */
export function pathBeside({ absolutePath }: { readonly absolutePath?: string }, path: string, cwd: string): string {
  return resolve(absolutePath === undefined ? cwd : dirname(absolutePath), path);
}
