/** Tells whether a reference with the git resolver points to the repository that is being checked. */
import { basename } from '../files/paths.ts';
import { type Address, isVariable } from './address.ts';
import { type Checkout, repositoryName } from './checkout.ts';

/** A reference to one of these is taken to mean the working copy, which will be merged there. */
const MAIN_LINES = ['main', 'master', 'HEAD'];
/** People copy files out of these, path and all, and then change them. */
const PUBLIC_CATALOG = /(?:^|\/)(?:tektoncd\/catalog|tektoncd-catalog\/[^/]+|konflux-ci\/build-definitions)$/;

function repositoryOf({ params }: Address): string {
  return params.get('url') ?? `${params.get('org') ?? ''}/${params.get('repo') ?? ''}`;
}

function isSameRepository(address: Address, root: string, { remotes }: Checkout, mayGuess: boolean): boolean {
  const written = repositoryOf(address);
  // A repository that comes from a param or a template is taken to be the one that is being checked.
  if (isVariable(written)) return mayGuess;
  const name = repositoryName(written);
  if (remotes.length > 0) return remotes.some((remote) => remote === name || remote.endsWith(`/${name}`));
  return mayGuess && (!PUBLIC_CATALOG.test(name) || basename(root).endsWith(basename(name)));
}

function isSameRevision({ params }: Address, { revisions }: Checkout): boolean {
  const revision = (params.get('revision') || 'HEAD').replace(/^refs\/heads\//, '');
  return isVariable(revision) || MAIN_LINES.includes(revision) || revisions.includes(revision);
}

/** Whether a git reference means the working copy at `root`. Without `mayGuess`, only a remote of it can show that. */
export function meansCheckout(address: Address, root: string, checkout: Checkout, mayGuess: boolean): boolean {
  return isSameRepository(address, root, checkout, mayGuess) && isSameRevision(address, checkout);
}
