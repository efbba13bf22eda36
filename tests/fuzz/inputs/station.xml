<?xml version="1.0"?>
<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1"><Network code="XX"><Station code="DEMO">
<Site><Name>Sample site</Name></Site>
<Channel code="HNN" locationCode="" startDate="2019-01-01T00:00:00" endDate="2021-01-01T00:00:00Z">
<Latitude>35.25</Latitude><Longitude>139.25</Longitude><Elevation>50</Elevation><Depth>0</Depth>
<Azimuth>0</Azimuth><Dip>0</Dip><SampleRate>100</SampleRate><Response>
<InstrumentSensitivity><Value>200000</Value><Frequency>1</Frequency>
<InputUnits><Name>m/s**2</Name></InputUnits><OutputUnits><Name>count</Name></OutputUnits></InstrumentSensitivity>
<Stage number="1"><PolesZeros><InputUnits><Name>m/s**2</Name></InputUnits><OutputUnits><Name>V</Name></OutputUnits>
<PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
<NormalizationFactor>100000</NormalizationFactor><NormalizationFrequency>1</NormalizationFrequency>
<Pole><Real>-200</Real><Imaginary>245</Imaginary></Pole><Pole><Real>-200</Real><Imaginary>-245</Imaginary></Pole>
</PolesZeros><StageGain><Value>0.5</Value><Frequency>1</Frequency></StageGain></Stage>
<Stage number="2"><StageGain><Value>400000</Value><Frequency>1</Frequency></StageGain></Stage>
</Response></Channel></Station></Network></FDSNStationXML>
