// Preloaded into tshell by tests that name hosts. A name under .test is loopback, no other exists, and nothing is looked up.
import dns from "node:dns";

dns.lookup = (hostname, options, answer = options) => {
  if (!/\.test$|^127\.0\.0\.1$/.test(hostname)) {
    process.nextTick(answer, Object.assign(new Error(`no host ${hostname}`), { code: "ENOTFOUND", hostname }));
  } else if (options.all) process.nextTick(answer, null, [{ address: "127.0.0.1", family: 4 }]);
  else process.nextTick(answer, null, "127.0.0.1", 4);
};
