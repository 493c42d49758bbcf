// Preloaded, this kills its process past MEMORY_CAP_MB, as the kernel does past a cgroup's limit.
setInterval(() => {
  if (process.memoryUsage.rss() > 1e6 * process.env.MEMORY_CAP_MB)
    process.kill(process.pid, 'SIGKILL');
}, 2).unref();
