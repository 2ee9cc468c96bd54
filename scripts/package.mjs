// Makes release/pan-kitchen-VERSION-PLATFORM.tar.gz (.zip on Windows) from a built checkout. It holds
// the Node that runs this, so it needs neither Node nor a network where it is unpacked.
import { execFileSync, execSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

process.chdir(path.join(import.meta.dirname, '..'));
const { version } = JSON.parse(fs.readFileSync('package.json', 'utf8'));
const isWindows = process.platform === 'win32';
const name = `pan-kitchen-${version}-${process.platform}-${process.arch}`;
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'pan-package-'));
const top = path.join(scratch, name);

const OURS = ['bin', 'dist', 'java', 'docs', 'examples', 'package.json', 'package-lock.json'];
const NOTES = ['README.md', 'CHANGELOG.md', 'CONTRIBUTING.md', 'SECURITY.md', 'LICENSE'];
const LICENCE = /^(licen[cs]e|copying|notice)/i;
/** What only a compiler, a debugger or a browser reads. */
const UNUSED_FILE = /\.(d\.[cm]?ts|map|md)$/i;
const UNUSED_FOLDER =
  /(^|\/)(@types|\.bin|@azure\/msal-browser|dist\/(browser|react-native|workerd))$/;

/** npm installs SQLite for both of Linux's C libraries. */
const OTHER_C_LIBRARY = process.report.getReport().header.glibcVersionRuntime
  ? /@libsql\/linux-.*-musl$/
  : /@libsql\/linux-.*-gnu$/;

function addProduct() {
  const filter = (source) => !/^examples[/\\].*[/\\]out$/.test(source);
  for (const part of [...OURS, ...NOTES]) {
    fs.cpSync(part, path.join(top, part), { recursive: true, filter });
  }
}

function addNode() {
  const shared = Object.entries(process.config.variables).filter(
    ([key, value]) => key.startsWith('node_shared') && String(value) === 'true',
  );
  if (shared.length > 0) {
    throw new Error("this Node needs its system's libraries; use a build from nodejs.org");
  }
  const places = [
    'LICENSE',
    '../LICENSE',
    '../share/doc/nodejs/LICENSE',
    '../share/doc/nodejs/copyright',
  ];
  const licence = places
    .map((place) => path.resolve(path.dirname(process.execPath), place))
    .find((place) => fs.existsSync(place));
  if (!licence) {
    throw new Error(`there is no licence beside ${process.execPath}; use a build from nodejs.org`);
  }
  fs.cpSync(process.execPath, path.join(top, 'node', isWindows ? 'node.exe' : 'node'), {
    dereference: true,
  });
  fs.cpSync(licence, path.join(top, 'node/LICENSE'));
}

/** Schedulers look for these in the top folder. They are those of bin/, with our own Node. */
function addLaunchers() {
  for (const file of fs
    .readdirSync('bin')
    .filter((one) => one.endsWith(isWindows ? '.bat' : '.sh'))) {
    const text = fs
      .readFileSync(`bin/${file}`, 'utf8')
      .replace('exec node "${self%/*}/', 'exec "${self%/*}/node/node" "${self%/*}/bin/')
      .replace('node "%~dp0', '"%~dp0node\\node.exe" "%~dp0bin\\');
    fs.writeFileSync(path.join(top, file), text, { mode: 0o755 });
  }
}

function prune(folder) {
  for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
    const file = `${folder}/${entry.name}`;
    const isUnused = entry.isDirectory()
      ? UNUSED_FOLDER.test(file) || OTHER_C_LIBRARY.test(file)
      : UNUSED_FILE.test(entry.name) && !LICENCE.test(entry.name);
    if (isUnused) {
      fs.rmSync(file, { recursive: true });
    } else if (entry.isDirectory()) {
      prune(file);
    }
  }
}

function addPackages() {
  execSync('npm ci --omit=dev --ignore-scripts --prefer-offline --no-audit --no-fund', {
    cwd: top,
    stdio: 'inherit',
  });
  prune(path.join(top, 'node_modules'));
  const { packages } = JSON.parse(fs.readFileSync('package-lock.json', 'utf8'));
  const installed = Object.keys(packages).filter(
    (place) => place && fs.existsSync(path.join(top, place, 'package.json')),
  );
  const lines = installed.map((place) => {
    const texts = fs.readdirSync(path.join(top, place)).filter((file) => LICENCE.test(file));
    const { version, license = 'see its folder' } = packages[place];
    return [place, version, license, ...texts].join('\t');
  });
  const head =
    'Node is under the licence in node/LICENSE. These are the packages, with the files of their licences.';
  fs.writeFileSync(path.join(top, 'THIRD-PARTY.txt'), `${head}\n\n${lines.join('\n')}\n`);
}

/** Any user must be able to run it, whatever the umask was here. */
function openToAll() {
  for (const file of ['.', ...fs.readdirSync(top, { recursive: true })].map((one) =>
    path.join(top, one),
  )) {
    fs.chmodSync(file, fs.statSync(file).mode & 0o100 ? 0o755 : 0o644);
  }
}

try {
  addProduct();
  addNode();
  addLaunchers();
  addPackages();
  if (!isWindows) {
    openToAll();
  }
  fs.mkdirSync('release', { recursive: true });
  const archive = path.join('release', `${name}.${isWindows ? 'zip' : 'tar.gz'}`);
  // The tar of Windows writes zips, and that of Git for Windows does not.
  const tar = isWindows ? path.join(process.env.SystemRoot, 'System32/tar.exe') : 'tar';
  execFileSync(tar, ['-a', '-c', '-f', archive, '-C', scratch, name]);
  console.log(`${archive}: ${Math.round(fs.statSync(archive).size / 1e6)} MB`);
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
