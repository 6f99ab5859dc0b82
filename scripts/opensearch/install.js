import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';

export const VERSION = '2.19.6';

/** Outside the repository, and where the unprivileged user that runs the server can read it. */
const HOME = join(tmpdir(), `rackwatch-opensearch-${VERSION}-${userInfo().uid}`);

const ASM = ['asm', 'asm-analysis', 'asm-commons', 'asm-tree', 'asm-util'].map((name) => `org.ow2.asm:${name}:9.7`);

// The distribution on Maven Central is the bare server, so the two modules that we need are put together from their jars.
const MODULES = {
  'lang-painless': {
    classname: 'org.opensearch.painless.PainlessPlugin',
    jars: [
      `org.opensearch.plugin:lang-painless:${VERSION}`,
      'org.antlr:antlr4-runtime:4.13.1',
      ...ASM,
      `org.opensearch.plugin:opensearch-scripting-painless-spi:${VERSION}`,
    ],
    policy:
      'grant { permission java.lang.RuntimePermission "createClassLoader"; permission java.lang.RuntimePermission "getClassLoader"; };',
  },
  'analysis-common': {
    classname: 'org.opensearch.analysis.common.CommonAnalysisPlugin',
    extends: 'lang-painless',
    jars: [`org.opensearch.plugin:analysis-common:${VERSION}`],
  },
};

function run(command, args, cwd) {
  const { status, error } = spawnSync(command, args, { cwd, stdio: ['ignore', 2, 2] });
  if (status !== 0)
    throw new Error(
      `${command} failed${error ? ` (${error.code})` : ''}: a real OpenSearch needs a JDK, 11 or later, and Maven`,
    );
}

/** One run of Maven fetches them all. */
function download(folder, items) {
  const xml = items.map(([artifact, into]) => {
    const [groupId, artifactId, version, type = 'jar'] = artifact.split(':');
    const fields = Object.entries({ groupId, artifactId, version, type, outputDirectory: into });
    return `<artifactItem>${fields.map(([name, value]) => `<${name}>${value}</${name}>`).join('')}</artifactItem>`;
  });
  const plugin = `<plugin><artifactId>maven-dependency-plugin</artifactId><version>2.8</version><configuration><artifactItems>${xml.join('')}</artifactItems></configuration></plugin>`;
  const names = '<groupId>rackwatch</groupId><artifactId>opensearch</artifactId><version>1</version>';
  writeFileSync(
    join(folder, 'pom.xml'),
    `<project><modelVersion>4.0.0</modelVersion>${names}<build><plugins>${plugin}</plugins></build></project>`,
  );
  run('mvn', ['-q', '-B', 'dependency:copy'], folder);
}

/** Returns the folder of an OpenSearch installation, fetching it from Maven Central the first time. */
export function installOpenSearch() {
  if (existsSync(HOME)) return HOME;
  console.error(`Fetching OpenSearch ${VERSION}.`);
  const staging = mkdtempSync(`${HOME}-`);
  const home = join(staging, `opensearch-${VERSION}`);
  const jars = Object.entries(MODULES).flatMap(([name, module]) =>
    module.jars.map((jar) => [jar, join(home, 'modules', name)]),
  );
  download(staging, [[`org.opensearch.distribution.integ-test-zip:opensearch:${VERSION}:zip`, staging], ...jars]);
  run('jar', ['xf', `opensearch-${VERSION}.zip`], staging);
  for (const [name, module] of Object.entries(MODULES)) {
    const descriptor = {
      name,
      description: name,
      version: VERSION,
      classname: module.classname,
      'java.version': 11,
      'opensearch.version': VERSION,
      'extended.plugins': module.extends ?? '',
    };
    writeFileSync(
      join(home, 'modules', name, 'plugin-descriptor.properties'),
      Object.entries(descriptor)
        .map((entry) => entry.join('='))
        .join('\n'),
    );
    if (module.policy) writeFileSync(join(home, 'modules', name, 'plugin-security.policy'), module.policy);
  }
  mkdirSync(join(home, 'extensions'), { recursive: true });
  for (const name of ['', ...readdirSync(home, { recursive: true })]) chmodSync(join(home, name), 0o755);
  renameSync(home, HOME);
  rmSync(staging, { recursive: true });
  return HOME;
}
