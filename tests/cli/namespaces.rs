//! Three hosts in network namespaces, joined by a bridge in a fourth. It needs root, `ip` and `sshd`.

use std::process::Child;

use crate::harness::*;

const HUB: usize = 3;

struct Network<'a> {
    sandbox: &'a Sandbox,
    daemons: Vec<Child>,
}

fn namespace(host: usize) -> String {
    format!("streamcut-{}-{host}", std::process::id())
}

fn address(host: usize) -> String {
    format!("10.77.0.{}", host + 1)
}

impl<'a> Network<'a> {
    fn new(sandbox: &'a Sandbox) -> Self {
        let (network, hub) = (Self { sandbox, daemons: Vec::new() }, namespace(HUB));
        for host in 0..=HUB {
            network.ip(&format!("netns add {}", namespace(host)));
        }
        network.ip(&format!("-n {hub} link add switch up type bridge"));
        network.ip(&format!("-n {hub} address add {}/24 dev switch", address(HUB)));
        for (host, own) in (0..HUB).map(|host| (host, namespace(host))) {
            network
                .ip(&format!("-n {hub} link add port{host} type veth peer name wire netns {own}"));
            network.ip(&format!("-n {hub} link set port{host} master switch up"));
            network.ip(&format!("-n {own} address add {}/24 dev wire", address(host)));
            network.ip(&format!("-n {own} link set wire up"));
        }
        network
    }

    fn ip(&self, arguments: &str) {
        success(self.sandbox.program("ip").args(arguments.split(' ')).output().unwrap());
    }

    fn spawn(&self, host: usize, program: &str, arguments: &str) -> Child {
        let mut command = self.sandbox.program("ip");
        command
            .args(["netns", "exec", &namespace(host), program])
            .args(arguments.split_whitespace());
        command.spawn().unwrap()
    }

    /// Starts an sshd on each host, and gives the `ssh` command that logs in to them.
    fn serve_ssh(&mut self) -> String {
        let keygen = ["-q", "-t", "ed25519", "-N", "", "-f", "key"];
        success(self.sandbox.program("ssh-keygen").args(keygen).output().unwrap());
        std::fs::create_dir_all("/run/sshd").unwrap();
        let key = self.sandbox.path("key").display().to_string();
        self.sandbox.write("known", format!("* {}", self.sandbox.read("key.pub")));
        let options = format!("-F /dev/null -i {key} -o BatchMode=yes -o UserKnownHostsFile=known");
        for (host, address) in (0..HUB).map(|host| (host, address(host))) {
            let settings = format!(
                "-D -f /dev/null -h {key} -o ListenAddress={address} -o AuthorizedKeysFile={key}.pub -o StrictModes=no -o PidFile=none"
            );
            self.daemons.push(self.spawn(host, "/usr/sbin/sshd", &settings));
            let logs_in = || {
                finish(self.spawn(HUB, "ssh", &format!("{options} {address} true")))
                    .status
                    .success()
            };
            assert!(comes_within(20, logs_in), "no login to {address}");
        }
        format!("ssh {options}")
    }
}

impl Drop for Network<'_> {
    fn drop(&mut self) {
        for mut daemon in self.daemons.drain(..) {
            let _ = daemon.kill().and_then(|()| daemon.wait());
        }
        for host in 0..=HUB {
            let _ = self.sandbox.program("ip").args(["netns", "delete", &namespace(host)]).output();
        }
    }
}

#[test]
#[ignore = "needs root, iproute2 and sshd"]
fn three_hosts_give_the_bytes_of_one_process_and_notice_a_cut_wire() {
    let sandbox = Sandbox::new();
    let mut network = Network::new(&sandbox);
    let ssh = network.serve_ssh();
    sandbox.ok("generate rmat --vertices 20000 -o in.txt");
    let folder = sandbox.path("");
    let hosts: String = (0..HUB)
        .map(|host| format!("[[host]]\naddress = '{}:7701'\nfolder = {folder:?}\n", address(host)))
        .collect();
    let (ssh, output) = (ssh.split(' ').collect::<Vec<_>>(), "a 'b' $c; d.tsv");
    for (keys, command) in [
        ("job = 'components'", "run components in.txt -k 12"),
        ("partitioner = 'hdrf'\nloaders = 3", "partition in.txt -k 12 -p hdrf --loaders 3"),
        ("loaders = 'auto'\ncheckpoint = 'saved'", "partition in.txt -k 12 --loaders 3"),
        ("loaders = 'auto'\njob = 'pagerank'", "run pagerank in.txt -k 12 --loaders 3"),
    ] {
        let job = format!(
            "input = 'in.txt'\nparts = 12\noutput = {output:?}\nprogram = {PROGRAM:?}\nssh = {ssh:?}"
        );
        sandbox.write("job.toml", format!("{job}\n{keys}\n{hosts}"));
        success(ends_within(60, network.spawn(HUB, PROGRAM, "launch job.toml")));
        assert!(sandbox.read(output) == sandbox.ok(&format!("{command} -o -")), "{command}");
    }

    sandbox.write("hosts", (0..HUB).map(|host| address(host) + ":7702\n").collect::<String>());
    sandbox.write("secret", "a secret of enough length");
    let start = |host: usize, flags: &str| {
        let run = "run components - -k 6 -p hdrf --fold-every 1 -o cut.tsv --hosts hosts";
        network.spawn(host, PROGRAM, &format!("{run} --process {host} {flags}"))
    };
    assert_mentions(&failure(2, ends_within(15, start(0, ""))), &["--secret-file", "--insecure"]);
    let mut children = [0, 1, 2].map(|host| start(host, "--secret-file secret"));
    send(&mut children[0], "1 2\n");
    next_line(&mut children[0]);
    network.ip(&format!("-n {} link set port2 down", namespace(HUB)));
    for child in children {
        assert_mentions(&failure(1, ends_within(15, child)), &["10.77.0."]);
    }
    assert!(!sandbox.path("cut.tsv").exists());
}
