/** Programs that build, test and deploy a project. Most need the file that describes it, without being told its name. */
import { basename } from '../../files/paths.ts';
import { hasOption, operandsIn, optionIn, optionsIn } from './arguments.ts';
import { type Model, type Models, within } from './model.ts';
import { Options } from './options.ts';

/** The files that are needed although no script names them. */
export const NEEDED_UNNAMED =
  /^(?:Makefile|pom\.xml|build\.gradle|package\.json|Cargo\.toml|go\.mod|Dockerfile|\.git)$/;

export function onlyTellsAboutItself(args: readonly string[]): boolean {
  return args.length === 1 && /^(?:-?-?version|--help|-V)$/.test(args[0] ?? '');
}

const make: Model = (args) => {
  const options = new Options(args, 'CfIoW');
  return { needs: [within(options.last('C', 'directory'), options.last('f', 'file', 'makefile') ?? 'Makefile')] };
};

/** A goal with a colon, such as `archetype:generate`, may work without a project. A phase does not. */
const maven: Model = (args) => {
  const phases = operandsIn(args, /^(?:-[fsPTD]|-pl|--(?:file|settings))$/).filter((each) => !each.includes(':'));
  const project = optionIn(args, /^(?:-f|--file)$/);
  const packs = project === undefined && phases.some((each) => /^(?:package|verify|install|deploy)$/.test(each));
  return { needs: phases.length > 0 ? [project ?? 'pom.xml'] : [], writes: packs ? ['target/*.jar'] : [] };
};

const gradle: Model = (args) => {
  const options = new Options(args, 'pbcgxDP');
  const needsIt = /^(?!init$)./.test(options.operands[0] ?? '');
  return { needs: needsIt ? [within(options.last('p', 'project-dir'), 'build.gradle')] : [] };
};

const NPM_FOLDER = /^(?:-C|--(?:prefix|cwd|dir))$/;

const npm: Model = (args) => {
  const [subcommand = '', operand] = operandsIn(args, NPM_FOLDER);
  const installsProject = subcommand === 'install' && operand === undefined && !hasOption(args, /^(?:-g|--global)$/);
  const needsIt = installsProject || /^(?:ci|test|run|build)$/.test(subcommand);
  return { needs: needsIt ? [within(optionIn(args, NPM_FOLDER), 'package.json')] : [] };
};

const cargo: Model = (args) => ({
  needs: /^(?:build|test|check|clippy)$/.test(args[0] ?? '')
    ? [optionIn(args, /^--manifest-path$/) ?? 'Cargo.toml']
    : [],
});

/** Go builds the files that it is given without a module. */
const go: Model = (args) => {
  const [subcommand = '', ...operands] = operandsIn(args, /^-[Co]$/);
  const folder = optionIn(args, /^-C$/);
  const sources = operands.filter((each) => each.endsWith('.go'));
  const needed = /^(?:build|test|vet|generate)$/.test(subcommand) ? (sources.length > 0 ? sources : ['go.mod']) : [];
  return {
    needs: [...needed, ...optionsIn(args, /^-(?:func|html)$/)].map((file) => within(folder, file)),
    writes: optionsIn(args, /^-(?:o|coverprofile)$/).map((file) => within(folder, file)),
  };
};

const buildsImage: Model = (args) => {
  const context = args.at(-1) ?? '-';
  if (!args.some((arg) => /^(?:build|bud|build-using-dockerfile)$/.test(arg))) return {};
  return {
    needs: [optionIn(args, /^(?:-f|--file)$/) ?? (context.startsWith('-') ? undefined : `${context}/Dockerfile`)],
  };
};

const kaniko: Model = (args) => {
  const context = optionIn(args, /^(?:-c|--context)$/)?.replace(/^dir:\/\//, '');
  const file = optionIn(args, /^(?:-f|--dockerfile)$/) ?? 'Dockerfile';
  if (context === undefined) return {};
  // It looks in the current folder first, which is what a path that goes through the context's folder counts on.
  return { needs: [file.replace(/^\.\//, '').startsWith(`${basename(context)}/`) ? file : within(context, file)] };
};

/** `config` and `login` make the kubeconfig that they are given. */
const kubectl: Model = (args) => {
  const has = (subcommand: RegExp): boolean => args.some((arg) => subcommand.test(arg));
  const manifests = has(/^(?:apply|create|replace)$/) ? optionsIn(args, /^(?:-[fk]|--filename)$/) : [];
  return { needs: [...(has(/^(?:config|login)$/) ? [] : optionsIn(args, /^--kubeconfig$/)), ...manifests] };
};

const terraform: Model = (args) => {
  const folder = optionIn(args, /^-chdir$/);
  const [subcommand = '', plan] = operandsIn(args, /^-(?:var|var-file|target|replace|out)$/);
  const needed = plan !== undefined && /^(?:apply|show)$/.test(subcommand) ? [plan] : [];
  return {
    needs: needed.map((file) => within(folder, file)),
    writes: optionsIn(args, /^-out$/).map((file) => within(folder, file)),
  };
};

function needsValueOf(option: RegExp): Model {
  return (args) => ({ needs: optionsIn(args, option) });
}

export const BUILD_TOOLS: Models = {
  make,
  'mvn mvnw': maven,
  'gradle gradlew': gradle,
  'npm yarn pnpm': npm,
  cargo,
  go,
  'golangci-lint': (args) => ({ needs: args[0] === 'run' ? ['go.mod'] : [] }),
  dotnet: (args) => ({
    needs: args[0] === 'new' ? [] : args.filter((arg) => /^[^-].*\.(?:csproj|sln|dll)$/.test(arg)),
  }),
  java: needsValueOf(/^-jar$/),
  'pip pip3': needsValueOf(/^(?:-r|--requirement)$/),
  'buildah docker podman': buildsImage,
  executor: kaniko,
  'kubectl oc': kubectl,
  helm: needsValueOf(/^(?:-f|--values)$/),
  'terraform tofu': terraform,
  cosign: needsValueOf(/^--(?:predicate|sbom)$/),
  trivy: needsValueOf(/^--input$/),
};
