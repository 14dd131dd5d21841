// Preloaded into Node-RED, which the tests start some 100 times. It keeps V8's bytecode for each CommonJS module,
// as NODE_COMPILE_CACHE does from Node 22 on, and which file each dependency's `require` leads to.
const { existsSync, readFileSync, realpathSync, statSync } = require('node:fs');
const Module = require('node:module');
const { dirname, join } = require('node:path');
const { deserialize, serialize } = require('node:v8');
const { Script } = require('node:vm');
const { cachePath, writeCache } = require('./cache.cjs');

const installed = statSync(join(__dirname, '../../node_modules/.package-lock.json')).mtimeMs;
const path = cachePath(process.version, process.execArgv, process.argv[1], installed);
const read = () => (existsSync(path) ? deserialize(readFileSync(path)) : new Map());
let cache = read();
const compiled = new Map();

const resolved = new Map();
const DEPENDENCIES = realpathSync(join(__dirname, '../../node_modules'));

const resolveFilename = Module._resolveFilename;
Module._resolveFilename = function (request, parent, isMain, options) {
  const key = !options && parent?.path.startsWith(DEPENDENCIES) && `${parent.path}\0${request}`;
  const filename = cache.get(key) ?? resolveFilename.call(this, request, parent, isMain, options);
  if (key && !cache.has(key) && filename.startsWith(DEPENDENCIES)) resolved.set(key, filename);
  return filename;
};

const compile = Module.prototype._compile;
Module.prototype._compile = function (source, filename, ...rest) {
  // A script from a cache cannot use import(), and scratch files never come again.
  if (/\bimport\(|^#!/.test(source) || !/[\\/](node_modules|dist)[\\/]/.test(filename) || rest[0] === 'module')
    return compile.call(this, source, filename, ...rest);
  const [{ mtimeMs }, entry] = [statSync(filename), cache.get(filename)];
  const cachedData = entry?.mtimeMs === mtimeMs ? entry.bytecode : undefined;
  const script = new Script(Module.wrap(source), { filename, cachedData });
  if (!cachedData || script.cachedDataRejected) compiled.set(filename, { mtimeMs, script });
  const resolve = (...args) => Module.createRequire(filename).resolve(...args);
  const { extensions, cache: modules } = require;
  const own = Object.assign((id) => this.require(id), {
    resolve,
    main: process.mainModule,
    extensions,
    cache: modules,
  });
  return script.runInThisContext().call(this.exports, this.exports, own, this, filename, dirname(filename));
};

// By now the bytecode includes the functions that have run.
process.on('exit', () => {
  if (compiled.size + resolved.size === 0) return;
  cache = new Map([...read(), ...resolved]);
  for (const [name, { mtimeMs, script }] of compiled) cache.set(name, { mtimeMs, bytecode: script.createCachedData() });
  writeCache(path, serialize(cache));
});
