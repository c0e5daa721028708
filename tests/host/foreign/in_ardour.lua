-- Runs one step on the session "song" in the home folder, without a window or a sound card.
-- $STEP is "create", "listen" or "replay".

local folder, step = os.getenv("HOME") .. "/song", os.getenv("STEP")
assert(AudioEngine:set_backend("None (Dummy)", "", ""))

local function set(name, value)
  local insert = Session:route_by_name("Band"):nth_plugin(0)
  local plugin, control = insert:to_insert():plugin(0), 0
  for parameter = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_is_control(parameter) then
      if plugin:parameter_label(parameter) == name then
        return assert(ARDOUR.LuaAPI.set_processor_param(insert, control, value))
      end
      control = control + 1
    end
  end
  error("no parameter is called " .. name)
end

if step == "create" then
  assert(create_session(folder, "song", 48000))
  local tracks = Session:new_audio_track(2, 2, nil, 1, "Band", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true)
  local plugin = ARDOUR.LuaAPI.new_plugin(Session, "Barline", ARDOUR.PluginType.VST3, "")
  assert(not plugin:isnil(), "Ardour did not find the VST3")
  assert(tracks:front():add_processor_by_index(plugin, 0, nil, true) == 0)
else
  assert(load_session(folder, "song"))
end

if step == "listen" then
  set("Audio Out", 2)
  set("Pulses per Quarter", 0)
  Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
  while Session:transport_sample() < Session:current_end_sample() do
    sleep(0.1)
  end
  Session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
elseif step == "replay" then
  set("Source", 1)
  local playlist = Session:route_by_name("Band"):to_track():playlist()
  for region in playlist:region_list():iter() do
    region:set_muted(true)
  end
end

sleep(0.5)
Session:save_state("", false, false, false, false, false)
close_session()
