/** What the `pac/` rules look at: the runs of a file, and the `.tekton` folders of a project. */
import { type Annotation, annotationsOf } from '../../events/pac/annotations.ts';
import { type CustomParams, customParamsIn } from '../../events/pac/custom-params.ts';
import { isAtRoot, runsIn } from '../../events/pac/folder.ts';
import type { TektonFolder } from '../../resolve/receivers/pipelines-as-code.ts';
import type { PipelineRun, Resource } from '../../tekton/model.ts';
import { memoize } from '../../text/memoize.ts';
import type { Span } from '../../text/span.ts';
import { isForPipelinesAsCode } from '../other-files.ts';
import type { CheckContext, Problem, ProjectContext } from '../rule.ts';

/** Something else fills the value in first: Pipelines-as-Code, Go's templates with other marks, envsubst or sed. */
const FILLED_IN_LATER = /\{\{|\\\\ *\.|\$\{?[A-Z_]{2}|\$\(|<[\w-]+>|\b__\w+__/;

export function runsOf({ resources }: CheckContext): PipelineRun[] {
  return resources.filter((each): each is PipelineRun => each.kind === 'PipelineRun' && isForPipelinesAsCode(each));
}

/** An annotation whose value is known as it stands. */
export function knownAnnotation(run: Resource, name: string): Annotation | undefined {
  const annotation = annotationsOf(run).get(name);
  return annotation === undefined || FILLED_IN_LATER.test(annotation.value.text) ? undefined : annotation;
}

/** Nothing where an expression overrides it. */
export function filterInForce(run: Resource, name: string): Annotation | undefined {
  return annotationsOf(run).has('on-cel-expression') ? undefined : knownAnnotation(run, name);
}

const customParams = ({ otherDocuments }: ProjectContext): CustomParams => customParamsIn(otherDocuments);

export function customParamsFor(context: CheckContext): CustomParams {
  return context.ask(customParams);
}

const checkedFiles = memoize(({ files }: ProjectContext) => new Set(files));

export function isInCheckedFile(project: ProjectContext, { file }: Span): boolean {
  return checkedFiles(project).has(file);
}

/** Each run of a `.tekton` folder that is being checked, with that folder. */
export function runsWithFolders(project: ProjectContext): (readonly [PipelineRun, TektonFolder])[] {
  return project.tektonFolders.flatMap((folder) =>
    runsIn(folder.sources).flatMap((run) => (isInCheckedFile(project, run.node) ? [[run, folder] as const] : [])),
  );
}

/** A `.tekton` below the repository's root is not read as it stands, so nothing about it is certain. */
export function levelIn(folder: TektonFolder): Pick<Problem, 'atMost'> {
  return isAtRoot(folder) ? {} : { atMost: 'warning' };
}
