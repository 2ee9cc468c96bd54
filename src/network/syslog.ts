/** Messages to a syslog server, over UDP. */
import dgram from 'node:dgram';
import { once } from 'node:events';
import net from 'node:net';
import os from 'node:os';
import { KettleError } from '../core/errors';
import { choice, expanded, flag, integer, type Values } from '../core/model/options';
import type { Activity } from '../core/run/activity';
import { formatDate } from '../core/values/date-format';
import { hostAndPort } from './connect';
import { connectMillis, SocketWatchdog, NetworkError } from './socket-watchdog';

const SYSTEM = [
  'KERNEL',
  'USER',
  'MAIL',
  'DAEMON',
  'AUTH',
  'SYSLOG',
  'LPR',
  'NEWS',
  'UUCP',
  'CRON',
];
const LOCAL = ['LOCAL0', 'LOCAL1', 'LOCAL2', 'LOCAL3', 'LOCAL4', 'LOCAL5', 'LOCAL6', 'LOCAL7'];
const FIRST_LOCAL = 16;
const PRIORITIES = [
  'EMERGENCY',
  'ALERT',
  'CRITICAL',
  'ERROR',
  'WARNING',
  'NOTICE',
  'INFO',
  'DEBUG',
];

export const syslogOptions = {
  host: expanded('servername'),
  port: integer('port', 514, { storedAs: 'text' }),
  facility: choice('facility', [...SYSTEM, ...LOCAL]),
  priority: choice('priority', PRIORITIES),
  addsTime: flag('addTimestamp'),
  timeMask: expanded('datePattern'),
  addsHost: flag('addHostName'),
};

/** Gives a function that sends one message. The socket closes with the step or entry. */
export async function openSyslog(
  options: Values<typeof syslogOptions>,
  activity: Activity,
): Promise<(message: string) => Promise<void>> {
  const { host, port, facility, priority, addsTime, timeMask, addsHost } = options;
  if (!host) {
    throw new NetworkError('no server name is given');
  }
  if (addsTime && !timeMask) {
    throw new KettleError('the time is to be added, but it has no mask');
  }
  const socket = dgram.createSocket(net.isIPv6(host) ? 'udp6' : 'udp4');
  activity.onClose(() => void socket.close());
  const watchdog = new SocketWatchdog(
    `syslog ${hostAndPort(options)}`,
    activity.signal,
    connectMillis(),
  );
  // Not connected, as nobody listening is no failure in syslog.
  await watchdog.wait(once(socket.bind(), 'listening'));
  const number = SYSTEM.includes(facility)
    ? SYSTEM.indexOf(facility)
    : FIRST_LOCAL + LOCAL.indexOf(facility);
  const code = number * PRIORITIES.length + PRIORITIES.indexOf(priority);
  const sender = addsHost
    ? `${activity.variables.get('KETTLE_SYSTEM_HOSTNAME') || os.hostname()} `
    : '';
  return (message) => {
    const time = addsTime ? `${formatDate(Date.now(), timeMask)} : ` : '';
    const text = `<${code}>${time}${sender}${message}`;
    return watchdog.wait(
      new Promise((resolve, reject) =>
        socket.send(text, port, host, (error) => (error ? reject(error) : resolve())),
      ),
    );
  };
}
