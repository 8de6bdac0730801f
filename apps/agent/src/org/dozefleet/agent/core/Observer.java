package org.dozefleet.agent.core;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.dozefleet.agent.core.Device.Privilege;
import org.json.JSONArray;
import org.json.JSONObject;

/** Looks at the device, and queues what has changed as numbered events. */
final class Observer {
  private static final long HEARTBEAT_MS = 3_600_000;
  private static final long DUMP_EVERY_MS = 900_000;
  /** How long after its cause a change of mode may be heard of. */
  private static final long LAG_MS = 5000;
  /** Each trigger of the motion sensor wakes the processor. */
  private static final long MOTION_PAUSE_MS = 300_000;
  private static final long LONG_AGO = Long.MIN_VALUE / 2;

  private final Device device;
  private final State state;
  private final Queue queue;
  private final Clock clock;
  private final JSONObject memory;
  /** By subject, what the service was last told. A new process tells everything again. */
  private final Map<String, String> told = new HashMap<>();

  private long seq;
  /** The moment of the present look. All moments here count from boot. */
  private long nowMs;
  private long toldAtMs;
  private long dumpedAtMs = LONG_AGO;
  private long askedRestrictedAtMs = LONG_AGO;
  private long movedAtMs = LONG_AGO;
  private long litAtMs = LONG_AGO;
  private long idleSinceMs = LONG_AGO;
  private long ringsAtMs = LONG_AGO;
  private long rangAtMs = LONG_AGO;
  private boolean mayHaveMissed = true;
  private boolean hasShutDown;
  private boolean mustConfirmMode;
  private String idleFlags = "";

  Observer(Device device, State state, Queue queue, Clock clock) {
    this.device = device;
    this.state = state;
    this.queue = queue;
    this.clock = clock;
    memory = state.part("observer");
    seq = memory.optLong("seq");
    for (JSONObject entry : queue.entries()) seq = Math.max(seq, entry.optLong("seq"));
    if (clock.bootName().equals(Json.text(memory, "dumpedIn"))) dumpedAtMs = memory.optLong("dumpedAt");
  }

  Mode mode() {
    return memory.has("mode") ? Mode.valueOf(Json.text(memory, "mode")) : Mode.NONE;
  }

  boolean isOnline() {
    return !"false".equals(told.get("network"));
  }

  long seq() {
    return seq;
  }

  /** The next event leaves a gap in `seq`. */
  void noteBlindness() {
    mayHaveMissed = true;
  }

  /** The next look tells everything. */
  void forgetAll() {
    told.clear();
    memory.remove("setup");
    noteBlindness();
  }

  /** Another process has told the history up to now. */
  void skipHistory() {
    noteDump(device.elapsedMs());
  }

  void noteBoot() throws IOException {
    tell(Json.of("type", "boot"));
    memory.remove("mode");
    forgetAll();
  }

  void noteShutdown() throws IOException {
    tell(Json.of("type", "shutdown"));
    // The service would take any later event for a boot.
    hasShutDown = true;
  }

  /** A moment after every event so far and before every later one, at which a command can act. */
  long reserveMoment() {
    long momentMs = Math.max(nowMs, device.elapsedMs());
    nowMs = momentMs + 1;
    return momentMs;
  }

  /** `thorough` takes a dump even if nothing else has changed. */
  void look(boolean moved, boolean thorough) throws IOException {
    if (hasShutDown) return;
    if (queue.takeLoss()) forgetAll();
    nowMs = Math.max(nowMs, device.elapsedMs());
    Facts facts = device.facts();
    final long seqBefore = seq;
    final boolean wasBlind = mayHaveMissed;

    if (!told.containsKey("profile")) tellProfile();
    tellInputs(facts);
    if (moved) {
      tell(Json.of("type", "motion"));
      movedAtMs = nowMs;
    }
    if (nowMs - toldAtMs >= HEARTBEAT_MS) tell(Json.of("type", "heartbeat"));

    // The service may take motion to end an idle that the device sleeps through, so the mode is told again after it.
    boolean hasSleptOn = mustConfirmMode && nowMs - movedAtMs >= LAG_MS;
    if (hasSleptOn) told.remove("observed");
    String flags = facts.deepIdle + " " + facts.lightIdle;
    boolean isEventful = seq != seqBefore || !flags.equals(idleFlags) || nowMs - dumpedAtMs >= DUMP_EVERY_MS;
    idleFlags = flags;
    if (isEventful || hasSleptOn || thorough || facts.dump != null) {
      Dump dump = facts.dump == null ? dumpIfAllowed() : facts.dump;
      // After a gap the service needs a report before it trusts the count again.
      if (wasBlind && seq != seqBefore) told.remove("observed");
      tellMode(dump == null ? Mode.judge(facts, mode(), hasCauseToWake(facts)) : dump.mode(), facts);
      if (dump != null) passOn(dump);
      if (dump != null) tellRestricted(dump);
      mustConfirmMode = mode().isIdle() && nowMs - movedAtMs < LAG_MS;
    }
    mayHaveMissed = false;
    boolean mayDoze = !Boolean.TRUE.equals(facts.screenOn) && !Boolean.TRUE.equals(facts.plugged);
    device.watchMotion(mode() != Mode.NONE || mayDoze && nowMs - movedAtMs >= MOTION_PAUSE_MS);
  }

  /** Null without the privilege, or when a vendor's Android gives no dump all the same. */
  Dump dumpIfAllowed() {
    try {
      return device.has(Privilege.DUMP) ? new Dump(device.dump()) : null;
    } catch (IOException refused) {
      return null;
    }
  }

  void tell(JSONObject event) throws IOException {
    if (hasShutDown) return;
    seq += mayHaveMissed ? 2 : 1;
    mayHaveMissed = false;
    toldAtMs = nowMs;
    Json.put(memory, "seq", seq);
    queue.add(clock.mark(Json.put(event, "seq", seq), nowMs));
  }

  private void tellProfile() throws IOException {
    JSONObject profile = Json.put(device.profile(), "type", "profile");
    // A dump knows better, since Doze may be built not to use a sensor that the device has.
    if (dumpIfAllowed() != null) profile.remove("motionSensor");
    tell(profile);
    told.put("profile", "");
  }

  /** The lock comes first, since it decides what the screen does to Doze. */
  private void tellInputs(Facts facts) throws IOException {
    tellIfNews("lock", "locked", facts.locked);
    tellIfNews("network", "connected", facts.online);
    tellIfNews("batterySaver", "on", facts.batterySaver);
    if (facts.alarmClockWallMs != null) tellAlarmClock(facts.alarmClockWallMs);
    tellIfNews("charge", "plugged", facts.plugged);
    if (tellIfNews("screen", "on", facts.screenOn) && facts.screenOn) litAtMs = nowMs;
  }

  private boolean tellIfNews(String type, String field, Object value) throws IOException {
    if (value == null || value.toString().equals(told.get(type))) return false;
    tell(Json.of("type", type, field, value));
    told.put(type, value.toString());
    return true;
  }

  /** Setting the device's clock moves the moment at which it rings. */
  private void tellAlarmClock(long wallMs) throws IOException {
    long momentMs = wallMs == 0 ? LONG_AGO : wallMs - device.wallMs() + device.elapsedMs();
    if (told.containsKey("alarmClock") && Math.abs(momentMs - ringsAtMs) < LAG_MS) return;
    Long ringsIn = wallMs == 0 ? null : Long.valueOf(momentMs - nowMs);
    tell(Json.of("type", "alarmClock", "ringsAt", JSONObject.NULL, "ringsIn", ringsIn));
    told.put("alarmClock", "");
    if (ringsAtMs <= nowMs) rangAtMs = ringsAtMs;
    ringsAtMs = momentMs;
  }

  /** Whether idle that has just ended, or a window that is open, gave way to waking. */
  private boolean hasCauseToWake(Facts facts) {
    int api = device.api();
    boolean waitsForUnlock = api >= 29 && Boolean.TRUE.equals(facts.locked);
    long alarmLeadMs = api >= 30 && api <= 33 ? 1_800_000 : 3_600_000;
    boolean alarmIsNear = ringsAtMs > nowMs - LAG_MS && ringsAtMs - nowMs < alarmLeadMs || isJustNow(rangAtMs);
    // In a light window Doze may not be listening for motion yet.
    boolean moved = isJustNow(movedAtMs) && (mode().isIdle() || memory.optBoolean("wasDeep"));
    return moved || mode() == Mode.DEEP && alarmIsNear || isJustNow(litAtMs) && !waitsForUnlock;
  }

  private boolean isJustNow(long momentMs) {
    return nowMs - momentMs < LAG_MS && momentMs > idleSinceMs;
  }

  private void tellMode(Mode mode, Facts facts) throws IOException {
    // A report would stop the service from predicting the light idle that this device hides.
    boolean hidesLight = facts.lightIdle == null && device.api() >= 24 && !device.has(Privilege.DUMP);
    if (!hidesLight) tellIfNews("observed", "mode", mode.word());
    if (mode.isIdle()) Json.put(memory, "wasDeep", mode == Mode.DEEP);
    if (mode.isIdle() && mode != mode()) idleSinceMs = nowMs;
    Json.put(memory, "mode", mode.name());
  }

  /** Queues a dump if it shows another setup, or changes of mode that were not seen as they happened. */
  private void passOn(Dump dump) throws IOException {
    String setup = dump.setupText();
    String digest = Integer.toHexString(setup.hashCode()) + setup.length();
    boolean isNewSetup = !digest.equals(Json.text(memory, "setup"));
    long unseenMs = nowMs - dumpedAtMs;
    if (isNewSetup || dump.hasChangeBetween(LAG_MS, unseenMs)) {
      String text = (isNewSetup ? setup : "") + dump.stateText(unseenMs);
      queue.add(clock.mark(Json.of("type", "dump", "text", text), nowMs));
      Json.put(memory, "setup", digest);
    }
    noteDump(nowMs);
    state.save();
  }

  /** Tells which listed apps are also restricted in the background. Only the shell may ask. */
  private void tellRestricted(Dump dump) throws IOException {
    if (device.api() < 28 || !device.has(Privilege.SHELL)) return;
    Set<String> listed = new TreeSet<>(dump.list(Place.USER));
    listed.addAll(dump.list(Place.SYSTEM));
    listed.addAll(dump.list(Place.EXCEPT_IDLE));
    if (listed.toString().equals(told.get("listed")) && nowMs - askedRestrictedAtMs < DUMP_EVERY_MS) return;
    told.put("listed", listed.toString());
    askedRestrictedAtMs = nowMs;
    Set<String> restricted = restrictedApps();
    if (restricted == null) return;
    restricted.retainAll(listed);
    tellIfNews("whitelist", "restricted", new JSONArray(restricted));
  }

  /** Null when Android gives anything but a list. It prints nothing if every app that has the setting is allowed. */
  private Set<String> restrictedApps() {
    try {
      String output = device.run("cmd", "appops", "query-op", "RUN_ANY_IN_BACKGROUND", "ignore").trim();
      Set<String> names = new TreeSet<>();
      if (output.isEmpty() || output.equals("No operations.")) return names;
      for (String line : output.split("\n")) {
        if (!Commands.isPackage(line.trim())) return null;
        names.add(line.trim());
      }
      return names;
    } catch (IOException refused) {
      return null;
    }
  }

  private void noteDump(long momentMs) {
    dumpedAtMs = momentMs;
    Json.putAll(memory, Json.of("dumpedIn", clock.bootName(), "dumpedAt", momentMs));
  }
}
