<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="3.0" modelName="motor" instantiationToken="rmtp-motor-1">
  <CoSimulation modelIdentifier="motor" canHandleVariableCommunicationStepSize="true"/>
  <UnitDefinitions>
    <Unit name="V"/>
    <Unit name="rad/s"/>
    <Unit name="N.m"/>
  </UnitDefinitions>
  <ModelVariables>
    <Float64 name="time" valueReference="0" causality="independent"/>
    <Float64 name="voltage" valueReference="1" causality="input" start="0" unit="V"/>
    <Float64 name="speed" valueReference="2" causality="output" unit="rad/s"/>
    <Float64 name="setpoint" valueReference="3" causality="output" unit="rad/s"/>
    <Float64 name="error" valueReference="4" causality="output" unit="rad/s" description="The setpoint less the speed"/>
    <Float64 name="load" valueReference="5" causality="parameter" variability="tunable" start="0.05" unit="N.m" description="The amplitude of the load"/>
    <Int32 name="readings" valueReference="6" causality="output" description="Sensor readings that wait to be sorted"/>
  </ModelVariables>
  <ModelStructure>
    <Output valueReference="2" dependencies=""/>
    <Output valueReference="3" dependencies=""/>
    <Output valueReference="4" dependencies=""/>
    <Output valueReference="6" dependencies=""/>
    <InitialUnknown valueReference="2"/>
    <InitialUnknown valueReference="3"/>
    <InitialUnknown valueReference="4"/>
    <InitialUnknown valueReference="6"/>
  </ModelStructure>
</fmiModelDescription>
