<?xml version="1.0" encoding="UTF-8"?>
<DJ_PLAYLISTS Version="1.0.0">
  <PRODUCT Name="Barline" Version="0.1.0" Company=""/>
  <COLLECTION Entries="1">
    <TRACK TrackID="1" Name="v1" TotalTime="6" AverageBpm="116.50" Location="file://localhost/">
      <TEMPO Inizio="0.100" Bpm="120.00" Metro="4/4" Battito="4"/>
      <TEMPO Inizio="2.600" Bpm="109.09" Metro="3/4" Battito="1"/>
      <TEMPO Inizio="3.750" Bpm="120.00" Metro="3/4" Battito="3"/>
      <POSITION_MARK Name="Verse" Type="0" Start="0.600" Num="-1"/>
      <!-- Barline: the grid ends at second 5.250000 -->
    </TRACK>
  </COLLECTION>
  <PLAYLISTS>
    <NODE Type="0" Name="ROOT" Count="0"/>
  </PLAYLISTS>
</DJ_PLAYLISTS>
