//! A one-node Slurm in a scratch folder, with its own key and ports.

use std::fs::{self, File, Permissions};
use std::net::{IpAddr, TcpListener, ToSocketAddrs};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use tempfile::TempDir;

use crate::Fallible;

pub(super) const PROCESSORS: usize = 4;
const PROGRAMS: &str =
    "munged mungekey slurmctld slurmd sinfo squeue scancel srun salloc sbatch jq";
/// Long enough for a busy machine, and well short of a stalled job's own end.
const PATIENCE: Duration = Duration::from_secs(120);
const POLL: Duration = Duration::from_millis(200);

pub(super) struct Cluster {
    folder: TempDir,
    daemons: Vec<Child>,
}

impl Cluster {
    pub(super) fn start() -> Fallible<Self> {
        require_programs()?;
        let mut cluster = Self { folder: tempfile::tempdir()?, daemons: Vec::new() };
        // munged wants its socket where every user can reach it.
        fs::set_permissions(cluster.folder(), Permissions::from_mode(0o755))?;
        cluster.configure()?;
        cluster.start_munge()?;
        cluster.start_daemon("slurmctld", &["-D"])?;
        cluster.start_daemon("slurmd", &["-D", "-N", "node"])?;
        let is_idle =
            || Ok(cluster.output("sinfo", &["-h", "-o", "%t"]).is_ok_and(|s| s == "idle"));
        wait_for("the node to come up", is_idle).map_err(|error| cluster.with_logs(&error))?;
        Ok(cluster)
    }

    pub(super) fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// A command that knows of this Slurm and no other, and finds programs in `bin` first.
    pub(super) fn command(&self, program: &str) -> Command {
        let path = [self.folder().join("bin")].into_iter().chain(search_path());
        let mut command = Command::new(program);
        command
            .env_clear()
            .env("PATH", env::join_paths(path).unwrap_or_default())
            .env("SLURM_CONF", self.folder().join("slurm.conf"))
            .current_dir(self.folder())
            .stdin(Stdio::null());
        command
    }

    pub(super) fn output(&self, program: &str, arguments: &[&str]) -> Fallible<String> {
        let output = self.command(program).args(arguments).output()?;
        if !output.status.success() {
            return Err(format!("{program}: {}", String::from_utf8_lossy(&output.stderr)).into());
        }
        Ok(String::from_utf8(output.stdout)?.trim().into())
    }

    /// The ids of the jobs that run or wait.
    pub(super) fn queue(&self) -> Fallible<Vec<String>> {
        Ok(self.output("squeue", &["-h", "-o", "%i"])?.lines().map(Into::into).collect())
    }

    pub(super) fn signal(&self, signal: &str, process: &str) -> Fallible {
        self.output("sh", &["-c", r#"kill -s "$1" "$2""#, "sh", signal, process]).map(drop)
    }

    fn configure(&self) -> Fallible {
        let (host, user) = (self.output("uname", &["-n"])?, self.output("id", &["-un"])?);
        let address = loopback_address(&host)?;
        let listeners = [TcpListener::bind((address, 0))?, TcpListener::bind((address, 0))?];
        let [controller, node] =
            [listeners[0].local_addr()?.port(), listeners[1].local_addr()?.port()];
        let (host, folder) = (host.split('.').next().unwrap_or_default(), self.folder().display());
        let settings = format!(
            "ClusterName=scratch
            SlurmctldHost={host}({address})
            SlurmctldPort={controller}
            SlurmdPort={node}
            CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
            SlurmUser={user}
            SlurmdUser={user}
            AuthInfo=socket={folder}/munge.socket
            StateSaveLocation={folder}/state
            SlurmdSpoolDir={folder}/spool
            SlurmctldPidFile={folder}/slurmctld.pid
            SlurmdPidFile={folder}/slurmd.pid
            MailProg=/bin/true
            ProctrackType=proctrack/linuxproc
            TaskPlugin=task/none
            MpiDefault=none
            SelectType=select/cons_tres
            SelectTypeParameters=CR_CPU
            SchedulerParameters=batch_sched_delay=0,sched_interval=1
            SlurmdParameters=config_overrides
            NodeName=node NodeHostname={host} NodeAddr={address} CPUs={PROCESSORS}
            PartitionName=all Nodes=node Default=YES State=UP\n"
        );
        for name in ["bin", "state", "spool"] {
            fs::create_dir(self.folder().join(name))?;
        }
        fs::write(self.folder().join("cgroup.conf"), "CgroupPlugin=cgroup/v1\n")?;
        Ok(fs::write(self.folder().join("slurm.conf"), settings)?)
    }

    fn start_munge(&mut self) -> Fallible {
        let folder = self.folder().to_owned();
        let file = |option: &str, name: &str| format!("--{option}={}", folder.join(name).display());
        self.output("mungekey", &["--create", &file("keyfile", "munge.key")])?;
        let arguments = [
            "--foreground",
            &file("key-file", "munge.key"),
            &file("socket", "munge.socket"),
            &file("pid-file", "munge.pid"),
            &file("seed-file", "munge.seed"),
        ];
        self.start_daemon("munged", &arguments)?;
        wait_for("munged to start", || Ok(folder.join("munge.socket").exists()))
            .map_err(|error| self.with_logs(&error).into())
    }

    fn start_daemon(&mut self, program: &str, arguments: &[&str]) -> Fallible {
        let log = File::options().create(true).append(true).open(self.folder().join("log"))?;
        let mut daemon = self.command(program);
        self.daemons.push(daemon.args(arguments).stdout(log.try_clone()?).stderr(log).spawn()?);
        Ok(())
    }

    fn with_logs(&self, error: &dyn std::fmt::Display) -> String {
        format!("{error}\n{}", fs::read_to_string(self.folder().join("log")).unwrap_or_default())
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        // A job would outlive the daemons.
        for job in self.queue().unwrap_or_default() {
            let _ = self.output("scancel", &[&job]);
        }
        let _ = wait_for("the jobs to end", || Ok(self.queue()?.is_empty()));
        while let Some(mut daemon) = self.daemons.pop() {
            let _ = self.signal("TERM", &daemon.id().to_string());
            if wait_for("a daemon to stop", || Ok(daemon.try_wait()?.is_some())).is_err() {
                let _ = daemon.kill().and_then(|()| daemon.wait());
            }
        }
    }
}

pub(super) fn wait_for(what: &str, mut has_come: impl FnMut() -> Fallible<bool>) -> Fallible {
    let start = Instant::now();
    while !has_come()? {
        if start.elapsed() > PATIENCE {
            return Err(format!("waited {} s in vain for {what}", PATIENCE.as_secs()).into());
        }
        thread::sleep(POLL);
    }
    Ok(())
}

/// The daemons are in a folder that is often not on a user's path.
fn search_path() -> Vec<PathBuf> {
    env::split_paths(&env::var_os("PATH").unwrap_or_default()).chain(["/usr/sbin".into()]).collect()
}

fn require_programs() -> Fallible {
    let folders = search_path();
    let is_missing = |program: &&str| !folders.iter().any(|folder| folder.join(program).is_file());
    let missing: Vec<&str> = PROGRAMS.split(' ').filter(is_missing).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let advice = "on Debian or Ubuntu: sudo apt-get install slurmctld slurmd slurm-client munge jq";
    Err(format!("these programs are not installed: {}; {advice}", missing.join(", ")).into())
}

/// Slurm listens either everywhere or at the address of the host's name.
fn loopback_address(host: &str) -> Fallible<IpAddr> {
    let mut addresses = (host, 0).to_socket_addrs()?.map(|address| address.ip());
    addresses.find(IpAddr::is_ipv4).filter(IpAddr::is_loopback).ok_or_else(|| {
        format!("Slurm would listen beyond this machine; map `{host}` to 127.0.1.1 in /etc/hosts")
            .into()
    })
}
