import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { ANDROID_JSON } from '../../support/requirements.js';

let classPath;
/** The objects that a test makes up count downwards, and Java's own upwards. */
let lastMadeUp = 0;

/** Must come before the first process. It is quick when the sources have not changed. */
export async function compileAgent() {
  const { stdout } = await promisify(execFile)(process.execPath, [
    join(import.meta.dirname, 'compile.js'),
    ANDROID_JSON,
  ]);
  classPath = stdout.trim();
}

/** A handler throws this to have Java throw the exception that it names. */
export class JavaException extends Error {}

/**
 * A real Java process with the agent's classes. `answer(member, self, args)` stands in for Android. A Java object is a
 * plain object here, on which a test may note what it likes; one with `$class` is made in Java when it first crosses.
 */
export class JavaProcess {
  /** What it printed besides messages, and what went wrong in `answer`. */
  output = '';
  errors = '';

  private objects = new Map();
  private calls = new Map();
  private lastId = 0;

  constructor(api, answer, environment = {}) {
    const quick = [
      '-XX:TieredStopAtLevel=1',
      '-XX:CompileThresholdScaling=10',
      '-XX:+UseSerialGC',
      '-XX:-UsePerfData',
      '-Dfile.encoding=UTF-8',
    ];
    this.answer = answer;
    this.child = spawn('java', [...quick, '-cp', classPath, 'Remote', String(api)], {
      env: { ...process.env, LC_ALL: 'C.UTF-8', ...environment },
    });
    this.closed = once(this.child, 'close').then(([status]) => {
      for (const { resolve } of this.calls.values()) resolve(undefined);
      this.isDead = true;
      return status;
    });
    this.child.stdin.on('error', () => {});
    this.child.stderr.on('data', (text) => (this.errors += text));
    createInterface(this.child.stdout).on('line', (line) => this.receive(line));
  }

  /** Calls a method of an object, or a static method or `new` of a class. A call that a kill cuts short gives nothing. */
  call(self, name, args = [], known?) {
    const id = ++this.lastId;
    return new Promise((resolve, reject) => {
      if (this.isDead) return resolve(undefined);
      this.calls.set(id, { resolve, reject });
      this.send({ id, self, name, args, known });
    });
  }

  kill() {
    this.child.kill('SIGKILL');
    return this.closed;
  }

  private send(message) {
    const text = JSON.stringify(message, (_, value) => {
      if (!value?.$ref && !value?.$class) return value;
      value.$ref ??= --lastMadeUp;
      this.objects.set(value.$ref, value);
      return { $ref: value.$ref, $class: value.$class };
    });
    this.child.stdin.write(`${text}\n`);
  }

  private async receive(line) {
    if (!/^\{.*\}$/.test(line)) return void (this.output += `${line}\n`);
    const message = JSON.parse(line, (_, value) => {
      if (value?.$ref && !this.objects.has(value.$ref)) this.objects.set(value.$ref, value);
      return value?.$ref ? this.objects.get(value.$ref) : value;
    });
    if (message.answers) {
      const { resolve, reject } = this.calls.get(message.answers);
      this.calls.delete(message.answers);
      return message.error ? reject(new Error(message.error)) : resolve(message.value);
    }
    try {
      this.send({ answers: message.id, value: await this.answer(message.member, message.self, message.args) });
    } catch (error) {
      if (!(error instanceof JavaException)) this.errors += `${message.member}: ${error.stack}\n`;
      this.send({ answers: message.id, error: error instanceof JavaException ? error.message : 'java.lang.Exception' });
    }
  }
}
