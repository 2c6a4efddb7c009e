import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { homedir, tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';

const KAFKA_VERSION = '4.1.2';
const CLUSTER_ID = 'bmF2aGVhbHRoLXRlc3RzIQ';
const START_TIMEOUT_MS = 110_000;
/** A restart has logs to recover, and shares the machine with the load that it interrupts. */
const RESTART_TIMEOUT_MS = 400_000;

export interface BrokerOptions {
  /** For a test that puts a proxy between the broker and its clients. */
  readonly advertisedPort?: number;
  /** The security protocol of the clients' listener, which is named CLIENT. */
  readonly protocol?: 'PLAINTEXT' | 'SASL_SSL';
  readonly properties?: Readonly<Record<string, string | number>>;
  /** More arguments for `kafka-storage format`. */
  readonly formatArguments?: readonly string[];
  /** Leaves the optimising compiler on: a slower start and a faster broker. */
  readonly forBenchmark?: boolean;
}

export interface Broker {
  /** `host:port`, as in KAFKA_BROKERS. */
  readonly address: string;
  /** Where it really listens. */
  readonly port: number;
  /** kill -9. */
  kill(): Promise<void>;
  /** SIGTERM, on which it hands its partitions over to the others. */
  shutDown(): Promise<void>;
  /** After `kill` or `shutDown`, on the same port and data. */
  restart(): Promise<void>;
  /** Kills it and removes its data. */
  stop(): Promise<void>;
}

/** A real Apache Kafka of one node in KRaft mode, on loopback. */
export async function startBroker(options: BrokerOptions = {}): Promise<Broker> {
  return (await startCluster([options]))[0];
}

/** Each node is a broker and a controller. Their ids count from 1. */
export async function startCluster(nodes: readonly BrokerOptions[]): Promise<Broker[]> {
  const [free, classPath] = [await freePorts(3 * nodes.length), await resolveClassPath()];
  const ports = nodes.map(() => free.splice(0, 3));
  const results = await Promise.allSettled(nodes.map((options, index) => startNode(index, ports, classPath, options)));
  const brokers = results.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
  const failure = results.find((result) => result.status === 'rejected');
  if (!failure) return brokers;
  await Promise.all(brokers.map((broker) => broker.stop()));
  throw failure.reason;
}

async function startNode(index: number, ports: number[][], classPath: string, options: BrokerOptions): Promise<Broker> {
  const java = [
    ...['-Xmx512m', '-XX:+UseSerialGC', '-XX:-UsePerfData', '-cp', classPath],
    ...(options.forBenchmark
      ? []
      : ['-XX:TieredStopAtLevel=1', '-XX:+UnlockDiagnosticVMOptions', '-XX:-BytecodeVerificationRemote', '-Xms192m']),
    '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn',
    '-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info',
  ];
  const folder = mkdtempSync(join(tmpdir(), 'navhealth-kafka-'));
  const configuration = join(folder, 'server.properties');
  writeFileSync(configuration, serverProperties(folder, index, ports, options));

  let child: ChildProcess | undefined;
  const killOnExit = () => child?.kill('SIGKILL');
  const signal = (name: NodeJS.Signals) => async () => {
    if (child?.kill(name)) await once(child, 'exit');
  };
  const [kill, shutDown] = [signal('SIGKILL'), signal('SIGTERM')];
  const start = (timeoutMs: number) =>
    started((child = spawn('java', [...java, 'kafka.Kafka', configuration])), timeoutMs);
  const restart = () => start(RESTART_TIMEOUT_MS);
  const stop = async () => {
    await kill();
    process.off('exit', killOnExit);
    rmSync(folder, { recursive: true, force: true });
  };
  process.on('exit', killOnExit);
  try {
    const format = ['format', '-t', CLUSTER_ID, '-c', configuration, ...(options.formatArguments ?? [])];
    await promisify(execFile)('java', [...java, 'kafka.tools.StorageTool', ...format]);
    await start(START_TIMEOUT_MS);
  } catch (error) {
    await stop();
    throw error;
  }
  const [port] = ports[index];
  return { address: `127.0.0.1:${options.advertisedPort ?? port}`, port, kill, shutDown, restart, stop };
}

function serverProperties(folder: string, index: number, ports: number[][], options: BrokerOptions): string {
  const [client, internal, controller] = ports[index];
  const properties = {
    'node.id': index + 1,
    'process.roles': 'broker,controller',
    'log.dirs': join(folder, 'data').replaceAll('\\', '/'),
    listeners: `CLIENT://127.0.0.1:${client},INTERNAL://127.0.0.1:${internal},CONTROLLER://127.0.0.1:${controller}`,
    'advertised.listeners': `CLIENT://127.0.0.1:${options.advertisedPort ?? client},INTERNAL://127.0.0.1:${internal}`,
    'listener.security.protocol.map': `CLIENT:${options.protocol ?? 'PLAINTEXT'},INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT`,
    'inter.broker.listener.name': 'INTERNAL',
    'controller.listener.names': 'CONTROLLER',
    'controller.quorum.voters': ports.map((own, place) => `${place + 1}@127.0.0.1:${own[2]}`).join(),
    'auto.create.topics.enable': 'false',
    'offsets.topic.replication.factor': ports.length,
    'offsets.topic.num.partitions': 1,
    'group.initial.rebalance.delay.ms': 0,
    'log.cleaner.dedupe.buffer.size': 4_194_304,
    'num.network.threads': 2,
    'num.io.threads': 2,
    ...options.properties,
  };
  return Object.entries(properties)
    .map(([name, value]) => `${name}=${value}\n`)
    .join('');
}

function started(child: ChildProcess, timeoutMs: number): Promise<void> {
  return new Promise((resolve, reject) => {
    let output = '';
    const fail = (what: string) => reject(new Error(`Kafka ${what}:\n${output}`));
    const timer = setTimeout(() => fail('did not start in time'), timeoutMs).unref();
    const read = (chunk: Buffer) => {
      output = output.slice(-8000) + chunk.toString();
      if (!output.includes('Kafka Server started')) return;
      clearTimeout(timer);
      resolve();
    };
    child.stdout?.on('data', read);
    child.stderr?.on('data', read);
    child.once('error', reject).once('exit', (code) => fail(`exited with ${code}`));
  });
}

/** Maven keeps the jars in its own repository; the list of them is kept in the user's cache. */
async function resolveClassPath(): Promise<string> {
  const cache = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'navhealth');
  const cached = join(cache, `kafka-${KAFKA_VERSION}.classpath`);
  const known = existsSync(cached) && readFileSync(cached, 'utf8');
  if (known && known.split(delimiter).every((jar) => existsSync(jar))) return known;

  mkdirSync(cache, { recursive: true });
  const project = mkdtempSync(join(cache, 'maven-'));
  const dependency = (group: string, artifact: string, version: string) =>
    `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`;
  writeFileSync(
    join(project, 'pom.xml'),
    `<project><modelVersion>4.0.0</modelVersion>
      <groupId>navhealth</groupId><artifactId>test-broker</artifactId><version>1</version>
      <dependencies>
        ${dependency('org.apache.kafka', 'kafka_2.13', KAFKA_VERSION)}
        ${dependency('org.slf4j', 'slf4j-simple', '1.7.36')}
      </dependencies>
    </project>`,
  );
  try {
    const goal = ['--batch-mode', '--quiet', 'dependency:build-classpath', '-Dmdep.outputFile=classpath'];
    await promisify(execFile)('mvn', goal, { cwd: project });
    renameSync(join(project, 'classpath'), cached);
    return readFileSync(cached, 'utf8');
  } catch (error) {
    const { code, stdout } = error as { code?: string; stdout?: string };
    const message =
      code === 'ENOENT'
        ? 'Kafka is fetched with Maven, but mvn is not on the PATH. Install Maven, or set KAFKA_BROKERS.'
        : `Maven could not fetch Kafka ${KAFKA_VERSION}:\n${stdout}`;
    throw new Error(message, { cause: error });
  } finally {
    rmSync(project, { recursive: true, force: true });
  }
}

/** Held together, so that they differ. */
async function freePorts(count: number): Promise<number[]> {
  const probes = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(probes.map((probe) => once(probe, 'listening')));
  const ports = probes.map((probe) => (probe.address() as AddressInfo).port);
  await Promise.all(probes.map((probe) => once(probe.close(), 'close')));
  return ports;
}
